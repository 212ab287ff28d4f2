"""The `path` of a source as text: environment variables, web addresses, and the secrets in them."""

import os
import re
from urllib.parse import quote, unquote

from oued.warehouse.errors import OuedError

VARIABLE = re.compile(r"\$(?:(\w+)|\{(\w+)(?::-([^}]*))?\})")
HIDDEN = "***"

# The second form is a password with a bare / ? or #, which is told from a port by not being a number.
_ACCOUNT = re.compile(r"(?<=://)(?:[^/?#]*@|[^/?#:\[]*:(?![0-9]+(?:[/?#]|$)|\$).*@)")
_SECRET_PARAMETER = re.compile(
    r"(?i)([?&;](?:[^=&#?]*(?:key|token|secret|pass|pwd|auth|credential|signature|session)[^=&#?]*"
    r"|sig|user(?:_?name)?|login|e?mail|appid)=)([^&#]*)"
)
# Shorter ones would be found in any sentence.
_SHORTEST_SECRET = 4


def expanded(path: str) -> str:
    """`$NAME`, `${NAME}` and `${NAME:-default}` replaced from the environment."""
    return VARIABLE.sub(lambda match: os.environ.get(match[1] or match[2]) or match[3] or match[0], path)


def is_address(path: str) -> bool:
    return bool(re.match(r"(?i)https?://", expanded(path)))


def public_name(path: str) -> str:
    """An address as it may be shown and stored: no account, no key, and variables left as their names."""
    # A default may be the secret itself, or the whole address.
    bare = VARIABLE.sub(lambda match: f"${{{match[2]}}}" if match[3] else match[0], path)
    return _SECRET_PARAMETER.sub(rf"\g<1>{HIDDEN}", _ACCOUNT.sub("", bare))


def holds_secrets(path: str) -> bool:
    """Whether they are written out, and not left to variables."""
    written = VARIABLE.sub(lambda match: match[3] or "", path)
    keys = [value for _, value in _SECRET_PARAMETER.findall(written)]
    return any(keys) or any(account[:-1].partition(":")[2] for account in _ACCOUNT.findall(written))


def is_secret_parameter(parameter: str) -> bool:
    """Of one `name=value` of a query."""
    return bool(_SECRET_PARAMETER.match(f"?{parameter}"))


def secrets_of(path: str) -> list[str]:
    """The keys, the account and the values of variables, in each spelling, longest first."""
    address = expanded(path)
    secrets = [value for _, value in _SECRET_PARAMETER.findall(address)]
    secrets += [part for account in _ACCOUNT.findall(address) for part in account[:-1].split(":", 1)]
    secrets += [expanded(match[0]) for match in VARIABLE.finditer(path)]
    spellings = {spelt for secret in secrets for spelt in (secret, unquote(secret), quote(secret, safe=""))}
    return sorted((spelt for spelt in spellings if len(spelt) >= _SHORTEST_SECRET), key=len, reverse=True)


def without_secrets(error: OuedError, path: str) -> OuedError:
    """An error may quote a server's page, and that page the request."""
    if not is_address(path):
        return error
    cause, remedy = error.cause, error.remedy
    for secret in secrets_of(path):
        cause, remedy = cause.replace(secret, HIDDEN), remedy.replace(secret, HIDDEN)
    return OuedError(cause, remedy, path=error.path, line=error.line)
