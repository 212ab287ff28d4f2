"""The `[downloads]` section."""

from pydantic import Field

from oued.warehouse.settings.section import Section


class Downloads(Section):
    """The limits on each source that is a web address."""

    timeout_s: float = Field(default=30, gt=0, le=86_400)
    """The seconds for which a server may stay silent."""
    deadline_s: float = Field(default=600, gt=0, le=86_400)
    """The seconds that one source may take in all, with its retries."""
    retries: int = Field(default=3, ge=0, le=10)
    """The further attempts after a failure that may pass, such as a busy server or a broken line."""
    max_mb: float = Field(default=1000, gt=0, le=1000)
    """The size of the largest file, or of all the pages of one answer, in MB."""
    max_pages: int = Field(default=1000, ge=1, le=100_000)
    """The most pages of an answer that comes in pages."""
