"""A few fields to fill in. What is refused stays on screen with the reason, to be mended."""

import asyncio
from collections.abc import Callable, Sequence
from math import isfinite
from typing import Any, ClassVar, NamedTuple

from textual import events
from textual.app import ComposeResult
from textual.binding import Binding, BindingType
from textual.containers import Horizontal, VerticalScroll
from textual.screen import ModalScreen
from textual.widgets import Input

from gravlogger.dashboard.session import Session
from gravlogger.dashboard.widgets.label import Label, entitle
from gravlogger.dashboard.words import BAD, FAINT, keys
from gravlogger.errors import InputError
from gravlogger.text import printable

Values = dict[str, Any]
_EDITING_KEYS = {
    key: each.action
    for each in Input.BINDINGS
    if isinstance(each, Binding)
    for key in each.key.split(",")
}


class Field(NamedTuple):
    name: str
    label: str
    default: str = ""
    number: bool = False
    required: bool = False
    hint: str = ""

    def parse(self, text: str) -> str | float | None:
        if not (text := text.strip()):
            if self.required:
                raise InputError(f"{self.label}: this is needed")
            return None
        if not self.number:
            # The default was shown with its control characters spelled out.
            return self.default if text == printable(self.default) else text
        try:
            if isfinite(value := float(text)):
                return value
        except ValueError:
            pass
        raise InputError(f"{self.label}: '{text}' is no number. Write it like 12.5")


class _Entry(Input):
    """Takes its keys strictly in order.

    Textual runs a bound key such as Backspace after the letters that came with it, so over a slow
    link it would delete the wrong digit.
    """

    sealed = False
    """Enter has been pressed, and what follows is not meant for this field."""

    async def on_key(self, event: events.Key) -> None:
        action = _EDITING_KEYS.get(event.key)
        if self.sealed or action:
            event.stop().prevent_default()
        if action and not self.sealed:
            self.sealed = action == "submit"
            await self.run_action(action)


class Form(ModalScreen[None]):
    """``submit`` runs off the screen's thread, and says what it did. ``then`` follows it."""

    BINDINGS: ClassVar[list[BindingType]] = [
        Binding("escape", "dismiss", priority=True),
        Binding("down,tab", "app.focus_next", priority=True),
        Binding("up,shift+tab", "app.focus_previous", priority=True),
    ]

    def __init__(
        self,
        session: Session,
        title: str,
        fields: Sequence[Field],
        submit: Callable[[Values], str],
        intro: str = "",
        then: Callable[[], object] | None = None,
    ) -> None:
        super().__init__(classes="dialog")
        self._session, self._title, self._intro = session, title, intro
        self._submit, self._then = submit, then
        self._inputs = {
            field: _Entry(printable(field.default), placeholder=field.hint, compact=True)
            for field in fields
        }
        self._verdict = Label(id="verdict")
        self._busy = False

    def compose(self) -> ComposeResult:
        with VerticalScroll(classes="box", can_focus=False) as box:
            entitle(box, self._title)
            if self._intro:
                yield Label(self._intro, classes="intro")
            for field, entry in self._inputs.items():
                entry.cursor_blink = False
                yield Horizontal(Label(field.label, classes="caption"), entry, classes="field")
            yield self._verdict
            more = [("↑↓", "field")] if len(self._inputs) > 1 else []
            yield Label(keys(("Enter", "done"), *more, ("Esc", "cancel")), classes="keys")

    def on_mount(self) -> None:
        self.set_focus(next(iter(self._inputs.values())))

    def on_input_submitted(self) -> None:
        if not self._busy:
            self._busy = True
            self._session.start(self._send())

    async def _send(self) -> None:
        while any(each.message_queue_size for each in self._inputs.values() if not each.sealed):
            await asyncio.sleep(0)
        try:
            values = {field.name: field.parse(each.value) for field, each in self._inputs.items()}
            self._verdict.show(("working…", FAINT))
            done = await self._session.run(lambda: self._submit(values))
        except InputError as error:
            self._busy = False
            for each in self._inputs.values():
                each.sealed = False
            if not self.is_current:
                raise
            self._verdict.show((str(error), BAD))
            return
        self._session.say(done)
        if self.is_current:
            self.dismiss()
            if self._then:
                self._then()
