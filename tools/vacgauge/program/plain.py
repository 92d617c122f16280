"""Takes out of a module what MicroPython would not run: types and docstrings."""

import ast

from vacgauge.program.syntax import Function, parse, rewrite, substitute


def plain_tree(source: bytes) -> ast.Module:
    tree = parse(source)
    rewrite(tree, _without_types)
    if b'f"' in source or b"f'" in source:
        substitute(tree, _without_f_string)
    return tree


def _without_types(node: ast.stmt) -> list[ast.stmt]:
    if isinstance(node, ast.Expr) and isinstance(node.value, ast.Constant):
        return []
    if isinstance(node, ast.If) and getattr(node.test, "value", True) is False:
        return [new for old in node.orelse for new in _without_types(old)]
    if isinstance(node, ast.AnnAssign):
        if node.value is None:
            return []
        return [ast.copy_location(ast.Assign([node.target], node.value), node)]
    if isinstance(node, Function) and "viper" not in "".join(map(ast.unparse, node.decorator_list)):
        node.returns = None
        for parameter in ast.iter_child_nodes(node.args):
            if isinstance(parameter, ast.arg):
                parameter.annotation = None
    return [node]


def _without_f_string(node: ast.AST) -> ast.AST:
    """MicroPython makes the same call of it, but cannot read all that CPython would write."""
    if not isinstance(node, ast.JoinedStr):
        return node
    template, values = "", []
    for part in node.values:
        if isinstance(part, ast.FormattedValue):
            values.append(part.value)
            template += "{" + ("!" + chr(part.conversion) if part.conversion > 0 else "")
            if isinstance(spec := part.format_spec, ast.Call):  # it has had its turn already
                template += ":" + ast.literal_eval(spec.func.value)  # type: ignore[attr-defined]
                values += spec.args
            template += "}"
        else:
            template += ast.literal_eval(part).replace("{", "{{").replace("}", "}}")
    method = ast.Attribute(ast.Constant(template), "format", ast.Load())
    return ast.copy_location(ast.Call(method, values, []), node)
