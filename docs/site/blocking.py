"""Shows `buy = _blocking(Trader.buy)` in the reference as the call that it is at run time."""

from griffe import Attribute, Class, Docstring, ExprCall, Extension, Function, Module, Parameters

MODULE = "clients.api.blocking"
BLOCKING_FORMS = {"Order": "BlockingOrder", "Request": "BlockingRequest"}


class BlockingCalls(Extension):
    def on_package(self, *, pkg: Module, **_: object) -> None:
        if pkg.name != "spreadbook":
            return
        module = pkg[MODULE]
        for owner in module.members.values():
            if isinstance(owner, Class):
                for member in filter(_is_wrapped, list(owner.members.values())):
                    owner.set_member(member.name, _as_call(member, module))


def _is_wrapped(member: object) -> bool:
    value = member.value if isinstance(member, Attribute) else None
    return isinstance(value, ExprCall) and str(value.function) == "_blocking"


def _as_call(attribute: Attribute, module: Module) -> Function:
    class_name, name = str(attribute.value.arguments[0]).split(".")
    original = module[class_name].final_target.all_members[name]
    return Function(
        attribute.name,
        parameters=Parameters(*original.parameters),
        returns=BLOCKING_FORMS.get(str(original.returns), original.returns),
        docstring=original.docstring and Docstring(original.docstring.value),
        lineno=attribute.lineno,
        endlineno=attribute.endlineno,
    )
