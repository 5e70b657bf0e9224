from pathlib import Path

from pydantic import TypeAdapter

from drivers.controls import AnyControl, Order

_CONTROLS = TypeAdapter(AnyControl)


def control_from(settings, folder=Path()):
    return _CONTROLS.validate_python(settings, context={"folder": folder})


def send(settings, command="stop"):
    return control_from(settings).send(Order(command, "event-1", "hplc-1", Path()))
