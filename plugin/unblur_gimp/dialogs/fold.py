"""Controls that are folded away, on tabs so that none is cut off on a small screen."""

from gi.repository import Gtk

from .controls import SPACING, Controls


class Fold(Gtk.Expander):
    def __init__(self, label: str, controls: Controls, pages: dict[str, Gtk.Widget]) -> None:
        super().__init__(label=label, use_underline=True)
        self._controls, self._pages = controls, pages
        self._tabs = Gtk.Notebook(margin_top=SPACING, show_border=False)
        for title, page in pages.items():
            page.set_margin_top(SPACING)
            self._tabs.append_page(page, Gtk.Label(label=title, margin_start=SPACING, margin_end=SPACING))
        self._tabs.show_all()
        self.add(self._tabs)
        self._changed: list[Gtk.Widget] = []

    def reveal_changes(self) -> None:
        """A setting that is left from the last run, or loaded, must not act unseen. A dot marks its tab."""
        changed = [page for page in self._pages.values() if self._controls.any_changed(page)]
        for title, page in self._pages.items():
            self._tabs.get_tab_label(page).set_text(title + " •" * (page in changed))
        if new := [page for page in changed if page not in self._changed]:
            self.set_expanded(True)
            self._tabs.set_current_page(self._tabs.page_num(new[0]))
        self._changed = changed
