"""A setpoint relay: a rule, with a reading as its source and a contact as its output."""

if False:  # types only
    from app.measure.reading import Reading
    from app.switching.contacts import Contacts
    from vacuum.relay import RelayRule


class Relay:
    def __init__(
        self, source: "Reading", rule: "RelayRule", contacts: "Contacts", index: int
    ) -> None:
        self.source = source
        self.rule = rule
        self._contacts = contacts
        self._index = index

    def follow(self, elapsed_ms: int) -> None:
        """It goes by the pressure that speaks most against closing."""
        rule = self.rule
        rule.update(self.source.most if rule.sign > 0 else self.source.least, elapsed_ms)
        if rule.closed != self._contacts.closed >> self._index & 1:
            self._contacts.switch(self._index, rule.closed)
