"""A shorter compiler pipeline for numba, which makes a first run several times faster.

It is built from numba's private classes. If a new version of numba changes them, `runtime` uses numba's own pipeline.
"""

# mypy: disable-error-code="misc,method-assign,assignment"

from collections.abc import Callable, Mapping
from functools import cache, cached_property

from llvmlite.binding import ModuleRef
from numba.core import codegen, compiler, typed_passes, types, untyped_passes
from numba.core.compiler_machinery import PassManager
from numba.core.typing import Signature

_PASSES = (
    untyped_passes.TranslateByteCode,
    untyped_passes.FixupArgs,
    untyped_passes.IRProcessing,
    typed_passes.NopythonTypeInference,
    typed_passes.NativeLowering,
    typed_passes.NoPythonBackend,
)


class _UnoptimisedLibrary(codegen.AOTCodeLibrary):
    """Only collects the IR. numba would link, optimise and load each function, and again inside each of its callers."""

    @cached_property
    def callees(self) -> dict[codegen.CodeLibrary, None]:
        """The libraries of all functions that this one needs, each after those that it calls."""
        return {}

    def add_linking_library(self, library: codegen.CodeLibrary) -> None:
        library._ensure_finalized()
        self.callees.update(library.callees if isinstance(library, _UnoptimisedLibrary) else {})
        self.callees[library] = None

    def get_llvm_str(self) -> str:
        whole = self._final_module.clone()
        for library in reversed(self.callees):
            whole.link_in(library._get_module_for_linking(), preserve=True)
        return str(whole)

    def _verify_declare_only_symbols(self) -> None:
        pass

    def _optimize_functions(self, module: ModuleRef) -> None:
        pass

    def _optimize_final_module(self) -> None:
        pass

    def get_pointer_to_function(self, name: str) -> int:
        self._ensure_finalized()
        return 0


class _Codegen(codegen.AOTCPUCodegen):
    _library_class = _UnoptimisedLibrary

    def set_env(self, name: str, environment: object) -> None:
        pass


_codegen = cache(lambda: _Codegen("cranedyn"))
_resolve_call = types.BaseFunction.get_call_type
_resolve_once = cache(lambda function, context, args: _resolve_call(function, context, args, {}))


def _call_type(
    function: types.BaseFunction, context: object, args: tuple[types.Type, ...], kws: Mapping[str, types.Type]
) -> Signature:
    """numba would search all definitions of an operator at each use of it, which is slow."""
    return _resolve_call(function, context, args, kws) if kws else _resolve_once(function, context, tuple(args))


class LeanPipeline(compiler.CompilerBase):
    """Runs only the passes that plain loops over pointers need. `machine_code.emit` optimises the whole, once."""

    def compile_extra(self, function: Callable[..., object]) -> compiler.CompileResult:
        before, types.BaseFunction.get_call_type = types.BaseFunction.get_call_type, _call_type
        try:
            return super().compile_extra(function)
        finally:
            types.BaseFunction.get_call_type = before

    def define_pipelines(self) -> list[PassManager]:
        self.state.library = _codegen().create_library(self.state.func_id.func_qualname)
        self.state.library.enable_object_caching()
        passes = PassManager("lean")
        for step in _PASSES:
            passes.add_pass(step, step.name())
        passes.finalize()
        return [passes]
