"""Makes the compiled firmware smaller in the heap, where all imported bytecode has to live.

Nothing here changes what the code does. docs/memory.md says what it asks of the source.
"""

from collections import Counter
from collections.abc import Iterable

from vacgauge.shrink import imports, names
from vacgauge.shrink.mpy import IMPORT, LOAD_NAME, LOAD_STRING, STORE_NAME, Module

ALL_NAMES = "app/all_names.mpy"
_NAMELESS = "function"  # a word that MicroPython has anyway
# How a class sets its __module__ and __qualname__, which MicroPython never reads.
_CLASS_OPENING = [LOAD_NAME, STORE_NAME, LOAD_STRING, STORE_NAME]
# These stay in the heap, with all that they import. The others are borrowed.
_STAYING = """
    app.startup app.controller app.errors app.files app.boards.shared_timer app.settings.store
    app.measure.meter app.boards.ads1115 app.modbus.port app.modbus.classic app.modbus.extended
    app.modbus.tcp modbus_rtu.extra_functions app.web.server app.network.manager""".split()  # noqa: SIM905


def shrunk(
    files: dict[str, bytes], sources: dict[str, bytes], outside: Iterable[bytes] = ()
) -> dict[str, bytes]:
    """All modules of a program by path. `outside` is the source of other code that uses them."""
    compiled = {path: Module.read(data) for path, data in files.items() if path.endswith(".mpy")}
    uncompiled = [data for path, data in files.items() if path not in compiled]
    by_name = {imports.module_name(path): source for path, source in sources.items()}
    for path, module in compiled.items():
        _blank_import_lists(module)
        _drop_class_openings(module)
        _blank_class_names(module, by_name[imports.module_name(path)])

    fixed = names.fixed_names(compiled.values(), sources.values(), [*uncompiled, *outside])
    # An import makes a name of each part of a module's name.
    wanted = {name for source in sources.values() for name in imports.imported(source, by_name)}
    parts = {part for name in wanted for part in name.split(".")}
    spelled = names.spellings(compiled.values(), fixed | parts)
    for path, module in compiled.items():
        _respell(module, spelled, fixed)
        module.title = imports.module_name(path)

    staying = imports.reached(_STAYING, by_name)
    borrowed = [module for module in compiled.values() if module.title not in staying]
    lasting = parts | names.RUNTIME | _lasting_names(compiled.values(), staying)
    lasting = lasting.union(*map(names.keywords, sources.values()))
    for module in borrowed:
        for step in module.instructions():
            is_text = step.opcode == LOAD_STRING and isinstance(step.name, str)
            if is_text and len(str(step.name)) > 1 and step.name not in lasting:
                module.make_constant(step)

    _shorten_titles([module for module in borrowed if module.title not in wanted], by_name)

    every_name = parts.union(*(map(str, _own_names(module)) for module in compiled.values()))
    return files | {
        path: module.written(sorted(every_name) if path == ALL_NAMES else None)
        for path, module in compiled.items()
    }


def _blank_import_lists(module: Module) -> None:
    """`from a import b, c` builds the tuple ("b", "c"), which MicroPython never reads."""
    for function in module.body.and_descendants():
        code = function.code
        for at, step in enumerate(code):
            if step.opcode == IMPORT and code[at - 1].operand:
                for member in code[at - 1 - code[at - 1].operand[0] : at - 1]:
                    member.name = _NAMELESS


def _drop_class_openings(module: Module) -> None:
    for function in module.body.and_descendants():
        opening = function.code[:4]
        is_class = [step.opcode for step in opening] == _CLASS_OPENING
        if is_class and opening[2].name == function.name:
            del function.code[:4]


def _blank_class_names(module: Module, source: bytes) -> None:
    unshown = names.unshown_classes(source)
    for step in module.instructions():
        if step.opcode == LOAD_STRING and step.name in unshown:
            step.name = "object"


def _respell(module: Module, spelled: dict[str, str], fixed: set[str]) -> None:
    for function in module.body.and_descendants():
        # These two serve only tracebacks and calls by keyword.
        function.name = _NAMELESS
        function.parameters = [
            name if isinstance(name, int) or name in fixed else _NAMELESS
            for name in function.parameters
        ]
        for step in function.code:
            if step.opcode not in (LOAD_STRING, IMPORT) and isinstance(step.name, str):
                step.name = spelled.get(step.name, step.name)


def _shorten_titles(modules: list[Module], all_names: Iterable[str]) -> None:
    """Where a title serves only tracebacks, its last part will do, unless another shares that."""
    ends = Counter(name.rpartition(".")[2] for name in all_names)
    for module in modules:
        if ends[end := str(module.title).rpartition(".")[2]] == 1:
            module.title = end


def _lasting_names(modules: Iterable[Module], staying: set[str]) -> set[str]:
    """All but the short strings of borrowed modules."""
    return {
        str(step.name)
        for module in modules
        for step in module.instructions()
        if step.name and (step.opcode != LOAD_STRING or module.title in staying)
    }


def _own_names(module: Module) -> list[str]:
    return [name for name in module.names() if isinstance(name, str)]
