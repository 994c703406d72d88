"""From a journal to results. Live logging, import and replay all compute through here."""
