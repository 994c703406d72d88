"""Cut a stream of bytes into lines, in the same way however the bytes arrive."""

MAX_LINE_BYTES = 4096
_CUT_MARK = b"..."


class LineFramer:
    """A line ends at LF, CR or both. Empty lines, and NULs before a line, are left out.

    A line past `MAX_LINE_BYTES` comes as three dots and its end, so it is still over the limit.
    The end is what is kept, because a good line may follow noise that had no line ending.
    """

    def __init__(self) -> None:
        self.pending = b""
        """The line that has not ended yet."""

    def feed(self, data: bytes) -> list[bytes]:
        joined = self.pending + data
        pieces = joined.replace(b"\r", b"\n").split(b"\n")
        if b"\0" in joined:
            pieces = [piece.lstrip(b"\0") for piece in pieces]
        if len(joined) > MAX_LINE_BYTES:
            pieces = [
                piece if len(piece) <= MAX_LINE_BYTES else _CUT_MARK + piece[-MAX_LINE_BYTES:]
                for piece in pieces
            ]
        self.pending = pieces.pop()
        return [piece for piece in pieces if piece]

    def flush(self) -> bytes:
        """Hand over the unfinished line, and start afresh."""
        line, self.pending = self.pending, b""
        return line
