"""Slow drawing waits until a key has been answered, and skips what is overtaken meanwhile."""

from textual.widget import Widget

_DELAY_S = 0.08


class Deferred(Widget):
    DEFAULT_CLASSES = "pane deferred"
    waiting = False

    def draw(self) -> None:
        raise NotImplementedError

    def draw_soon(self) -> None:
        if not self.waiting:
            self.waiting = True
            self.set_timer(_DELAY_S, self._draw)

    def on_mount(self) -> None:
        self.app.theme_changed_signal.subscribe(self, lambda _: self.draw_soon())

    def on_resize(self) -> None:
        self.draw_soon()

    def _draw(self) -> None:
        self.waiting = False
        self.draw()
