"""Text that is redrawn only when it changes, which keeps the idle dashboard cheap."""

from textual.content import Content
from textual.widget import Widget

from gravlogger.dashboard.words import Part, line


class Label(Widget):
    ALLOW_SELECT = False

    def __init__(self, text: Part = "", *, id: str | None = None, classes: str = "") -> None:
        super().__init__(id=id, classes=classes)
        self.text = line(text)

    def show(self, text: Part) -> None:
        content = line(text)
        if not content.is_same(self.text):
            self.text = content
            height = self.styles.height
            self.refresh(layout=bool(height and height.is_auto))

    def render(self) -> Content:
        return self.text


def entitle(widget: Widget, *title: Part) -> None:
    """Set a widget's border title, unless it is the same already."""
    if (content := line(*title)).markup != widget.border_title:
        widget.border_title = content
