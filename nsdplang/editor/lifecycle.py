"""What the protocol asks of a server before `initialize` and after `shutdown`, which pygls leaves open."""

from typing import Any

from lsprotocol import types
from pygls.protocol import LanguageServerProtocol


class Lifecycle(LanguageServerProtocol):
    is_initialized = False
    is_shut_down = False

    def handle_message(self, message: Any) -> None:
        method = getattr(message, "method", None)
        if method in (None, types.EXIT) or not (refusal := self._refusal(method)):
            self.is_initialized |= method == types.INITIALIZE
            self.is_shut_down |= method == types.SHUTDOWN
            super().handle_message(message)
        elif hasattr(message, "id"):  # a notification is only dropped
            self._send_response(message.id, error=refusal)

    def _refusal(self, method: str) -> types.ResponseError | None:
        if self.is_shut_down:
            return types.ResponseError(types.ErrorCodes.InvalidRequest, "the server has been shut down")
        if method == types.INITIALIZE and self.is_initialized:
            return types.ResponseError(types.ErrorCodes.InvalidRequest, "the server is initialized already")
        if method != types.INITIALIZE and not self.is_initialized:
            return types.ResponseError(types.ErrorCodes.ServerNotInitialized, "initialize must come first")
        return None
