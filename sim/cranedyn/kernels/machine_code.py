"""Compiled functions as an object file, and back.

numba's own cache does not notice a change in a called function's file, trusts a damaged entry, and needs
numba imported and warmed up to load one, which takes longer than most runs. So the code that numba has
compiled is kept as an object file, which llvmlite loads in milliseconds.
"""

import hashlib
import os
from collections.abc import Mapping
from typing import Protocol

import llvmlite.binding as llvm


class Compiled(Protocol):
    """A function that numba has compiled with C's calling convention."""

    @property
    def native_name(self) -> str: ...
    def inspect_llvm(self) -> str: ...


def processor() -> tuple[str, str, str]:
    """Return the platform, the processor and its features, or those in NUMBA_CPU_NAME and NUMBA_CPU_FEATURES."""
    if name := os.environ.get("NUMBA_CPU_NAME"):
        return llvm.get_process_triple(), name, os.environ.get("NUMBA_CPU_FEATURES", "")
    try:
        features = llvm.get_host_cpu_features().flatten()
    except RuntimeError:
        features = ""
    return llvm.get_process_triple(), llvm.get_host_cpu_name(), features


def emit(functions: Mapping[str, Compiled], optimise: bool = True) -> bytes:
    """Return the object file of numba cfuncs, under the given names, after a line of the outside symbols that it needs.

    Kernels need not `optimise`: their graph has done that.
    """
    machine = _target_machine()
    whole = _empty_module(machine)
    for name, function in functions.items():
        module = llvm.parse_assembly(function.inspect_llvm())
        for value in (*module.functions, *module.global_variables):
            if value.name == function.native_name:
                value.name = _exported(name)
            elif not value.is_declaration:
                value.linkage = "internal"
        whole.link_in(module)
    tuning = llvm.create_pipeline_tuning_options(speed_level=2)
    tuning.loop_unrolling = tuning.loop_interleaving = False  # The loops are short.
    passes = llvm.create_pass_builder(machine, tuning)
    manager = llvm.create_new_module_pass_manager()
    # Once the functions are internal, these can see that nothing raises, and drop the calls into numba.
    manager.add_sroa_pass()
    manager.add_ipsccp_pass()
    manager.add_simplify_cfg_pass()
    manager.add_global_dead_code_eliminate_pass()
    manager.run(whole, passes)
    if optimise:
        passes = llvm.create_pass_builder(machine, tuning)
        passes.getModulePassManager().run(whole, passes)
    needed = [f.name for f in whole.functions if f.is_declaration and not f.name.startswith("llvm.")]
    return " ".join(needed).encode() + b"\n" + bytes(machine.emit_object(whole))


class Library:
    """Loaded machine code. Its addresses are valid for as long as it is referred to."""

    def __init__(self, emitted: bytes) -> None:
        needed, _, code = emitted.partition(b"\n")
        self.digest = hashlib.sha256(code).hexdigest()
        machine = _target_machine()
        self._engine = llvm.create_mcjit_compiler(_empty_module(machine), machine)
        if not all(map(llvm.address_of_symbol, needed.decode().split())):
            # Where the system's C library lacks a function, numba supplies it once it has compiled anything.
            import numba

            numba.cfunc("void()")(lambda: None)
        self._engine.add_object_file(llvm.ObjectFileRef.from_data(code))
        self._engine.finalize_object()
        self._addresses: dict[str, int] = {}

    def address(self, name: str) -> int:
        """Return the address of a function."""
        if name not in self._addresses:
            self._addresses[name] = self._engine.get_function_address(_exported(name))
        return self._addresses[name]


def _exported(name: str) -> str:
    return f"cranedyn_{name}"


def _empty_module(machine: llvm.TargetMachine) -> llvm.ModuleRef:
    module = llvm.parse_assembly("")
    module.triple, module.data_layout = llvm.get_process_triple(), str(machine.target_data)
    return module


def _target_machine() -> llvm.TargetMachine:
    llvm.initialize_native_target()
    llvm.initialize_native_asmprinter()
    triple, name, features = processor()
    target = llvm.Target.from_triple(triple)
    relocation = "static" if target.name.startswith("x86") else "default"
    return target.create_target_machine(name, features, opt=2, reloc=relocation, codemodel="jitdefault", jit=True)
