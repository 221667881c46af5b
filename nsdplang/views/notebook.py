"""What a design shows of itself in Jupyter."""

from nsdplang.design import Result
from nsdplang.errors import DesignError
from nsdplang.spec import Spec
from nsdplang.views.markup import tag
from nsdplang.views.overview import overview_of
from nsdplang.views.page import fragment


def notebook_html(spec: Spec, result: Result) -> str:
    """The report as an HTML fragment; for a design that is not sound, what is wrong with it instead."""
    try:
        return str(fragment(overview_of(spec, result)))
    except DesignError as error:
        lines = [tag("div", line) for line in str(error).split("\n")]
        return str(tag("div.tex2jax_ignore.mathjax_ignore", lines))
