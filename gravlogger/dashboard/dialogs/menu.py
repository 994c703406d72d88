"""A choice among a few things, each with a key of its own."""

from collections.abc import Callable, Sequence
from inspect import isawaitable
from string import ascii_letters, digits
from typing import Any, ClassVar, NamedTuple

from textual.app import ComposeResult
from textual.binding import Binding, BindingType
from textual.containers import Vertical
from textual.screen import ModalScreen
from textual.widgets import OptionList

from gravlogger.dashboard.session import Session
from gravlogger.dashboard.widgets.label import Label, entitle
from gravlogger.dashboard.words import KEY, Part, keys, line


class Choice(NamedTuple):
    key: str
    label: str
    choose: Callable[[], object]


class Menu(ModalScreen[None]):
    BINDINGS: ClassVar[list[BindingType]] = [
        # With priority, so that what is typed ahead reaches the dialog that the key opens.
        Binding("escape", "dismiss", priority=True),
        *(Binding(key, f"choose('{key}')", priority=True) for key in ascii_letters + digits),
    ]

    def __init__(self, title: str, choices: Sequence[Choice], intro: Part = "") -> None:
        super().__init__(classes="dialog")
        self._title, self._choices, self._intro = title, choices, intro
        labels = (line((f"{each.key:2}", KEY), " ", each.label) for each in choices)
        self._list = OptionList(*labels, compact=True)

    def compose(self) -> ComposeResult:
        with Vertical(classes="box") as box:
            entitle(box, self._title)
            if self._intro:
                yield Label(self._intro, classes="intro")
            yield self._list
            yield Label(keys(("Enter", "or its key chooses"), ("Esc", "cancel")), classes="keys")

    def on_mount(self) -> None:
        self.set_focus(self._list)

    async def action_choose(self, key: str) -> None:
        chosen = next((each for each in self._choices if each.key == key), None)
        if chosen and isawaitable(opening := self._choose(chosen)):
            await opening

    def on_option_list_option_selected(self, event: OptionList.OptionSelected) -> None:
        self._choose(self._choices[event.option_index])

    def _choose(self, choice: Choice) -> object:
        if not self.is_current:
            return None
        self.dismiss()
        return choice.choose()


def opens(
    session: Session, dialog: Callable[..., ModalScreen[None]], *given: Any
) -> Callable[[], object]:
    """For a choice that leads to another dialog, which is made only then."""
    return lambda: session.app.push_screen(dialog(session, *given))


def does(session: Session, kind: str, **fields: Any) -> Callable[[], object]:
    """For a choice that sends one action."""
    return lambda: session.do(lambda: session.act(kind, **fields))
