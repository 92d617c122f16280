"""The settings that say what is connected where. `app.boards.rules` judges them together."""

from app.settings.declaration import Setting, choice, group, integer, pin

# The classic ESP32's pins. 0, 5, 14 and 15 go high during boot, which would click a relay or
# jam the bus; 12 held high at boot selects the wrong flash voltage; 34 to 39 only read.
_QUIET = (2, 4, 12, 13, 16, 17, 18, 19, 21, 22, 23, 25, 26, 27, 32, 33)
_TWO_WAY = (2, 4, 5, 13, 14, 15, 16, 17, 18, 19, 21, 22, 23, 25, 26, 27, 32, 33)
_INPUT = _TWO_WAY + tuple(range(34, 40))
_ADC1 = tuple(range(32, 40))

WIRING = group(
    "Converter and pins",
    Setting("converter", "Converter", choice("ads1115", "adc1"), "ads1115"),
    Setting("ads1115.address", "I2C address", integer(72, 75), 72),
    Setting("pins.sda", "I2C SDA", pin(*_TWO_WAY), 21),
    Setting("pins.scl", "I2C SCL", pin(*_TWO_WAY), 22),
    Setting("pins.adc1", "ADC1 input, head 1", pin(*_ADC1), 36),
    Setting("pins.adc2", "ADC1 input, head 2", pin(*_ADC1), 39),
    Setting("pins.rx", "RS-485 RX", pin(*_INPUT), 16),
    Setting("pins.tx", "RS-485 TX", pin(*_TWO_WAY), 17),
    Setting("pins.de", "RS-485 DE", pin(*_QUIET), 12, optional=True),
    Setting("pins.relay1", "Relay 1", pin(*_QUIET), 27),
    Setting("pins.relay2", "Relay 2", pin(*_QUIET), 23),
    Setting("pins.button", "Button", pin(0, *_INPUT), 14),
)
for _setting in WIRING:
    _setting.restart = _setting.advanced = True
