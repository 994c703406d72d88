"""What a screen shows, and its keys."""

from collections.abc import Sequence
from inspect import cleandoc
from typing import ClassVar

from textual.app import ComposeResult
from textual.binding import Binding, BindingType
from textual.containers import VerticalScroll
from textual.screen import ModalScreen

from gravlogger.dashboard.widgets.label import Label, entitle
from gravlogger.dashboard.words import KEY, line, lines


class Help(ModalScreen[None]):
    BINDINGS: ClassVar[list[BindingType]] = [Binding("escape,question_mark,q,enter,f1", "dismiss")]

    def __init__(self, about: str, bindings: Sequence[Binding]) -> None:
        super().__init__(classes="dialog")
        self._paragraphs = [" ".join(each.split()) for each in cleandoc(about).split("\n\n")]
        self._keys = [
            (each.key_display or each.key, each.description)
            for each in bindings
            if not each.key.isdigit()
        ]

    def compose(self) -> ComposeResult:
        keys = [
            *self._keys,
            ("1 to 0", "The screens, as in the second line"),
            ("Ctrl+P", "Find any command by name"),
        ]
        with VerticalScroll(classes="box") as box:
            entitle(box, "Help")
            box.border_subtitle = "↑↓ scroll, Esc closes"
            for paragraph in self._paragraphs:
                yield Label(paragraph, classes="intro")
            listed = (line((f"{key:>6}  ", KEY), words) for key, words in keys)
            yield Label(lines(*listed), classes="intro")
