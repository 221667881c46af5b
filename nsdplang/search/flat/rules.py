"""The rules between roles and between slices."""

import numpy as np

from nsdplang.formulation.problem import Problem
from nsdplang.jit.arrays import Arrays, Bools2
from nsdplang.jit.kernels import kernel
from nsdplang.jit.lists import Lists
from nsdplang.sparse.model import Bools, Floats, Ints


class Rules(Arrays):
    """A *tie* is roles whose placed members agree: on being at their sites, or for a subnet on their NF.

    With no limit on the number of NFs, one for each function loses nothing. So only roles of one *family* can meet
    in an NF, and a family is one function's roles or, under that limit, all of them.
    """

    function: Ints  # by role
    family: Ints  # by role
    isolated: Bools2  # by two roles
    same_nf: Bools2  # by two roles
    most_hosts: Ints  # by role
    first_member: Ints  # by role
    ties: Lists  # by role
    tied_roles: Lists  # by tie
    is_subnet: Bools  # by tie
    separated: Lists  # by slice
    optional: Bools  # by slice
    value: Floats  # by slice

    def __init__(self, problem: Problem) -> None:
        spec, roles = problem.spec, problem.members.roles
        count = len(roles.names)
        self.function = roles.function
        self.family = roles.function * (spec.network_function_limit is None)
        self.isolated = roles.isolated
        self.most_hosts = np.array(
            [roles.most_hosts.get(role, problem.network.size) for role in range(count)], np.int64
        )
        self.first_member = np.append(problem.members.first, problem.members.count)
        self.tied_roles = Lists.of([*roles.subnets, *roles.split_alike])
        self.ties = self.tied_roles.inverted(count)
        self.is_subnet = np.arange(len(self.tied_roles.first) - 1) < len(roles.subnets)
        self.same_nf = np.zeros((count, count), bool)
        for subnet in roles.subnets:
            self.same_nf[np.ix_(subnet, subnet)] = True
        self.separated = Lists.of([np.flatnonzero(row).tolist() for row in roles.separated])
        self.optional, self.value = problem.optional, problem.values


@kernel
def are_peers(rules: Rules, role: int, other: int) -> bool:
    """Whether they could share an instance."""
    return bool(rules.function[role] == rules.function[other] and not rules.isolated[role, other])
