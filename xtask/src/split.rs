//! The page's module in two parts: the functions that its first picture runs, and the deferred rest.
//! They share one memory. `www/src/core/deferred.ts` joins them when one of the rest is first called.

use std::collections::HashSet;
use std::path::Path;

use anyhow::Result;
use walrus::ir::{Const, GlobalSet, UnaryOp, Value};
use walrus::passes::gc;
use walrus::{
    ConstExpr, ElementItems, ElementKind, FunctionBuilder, FunctionId, FunctionKind, GlobalId,
    GlobalKind, ImportedFunction, Module, RefType, TableId, ValType,
};
use xshell::{Shell, cmd};

/// The name under which the deferred part imports the first.
const FIRST: &str = "first";
/// The exported table of deferred functions. The page puts their loader in its slot 0.
const TABLE: &str = "deferred";

/// So many instructions take about the room of passing a call on.
const SMALL: u64 = 16;

/// Writes `first.wasm` and `deferred.wasm` into `folder`.
pub fn split(sh: &Shell, whole: &Path, folder: &Path) -> Result<()> {
    // Reading the same bytes again gives each function the same index.
    let read = || Module::from_file(whole);
    let kept = functions_to_keep(sh, read()?)?;
    let (first, entries) = first_part(read()?, &kept);
    sh.write_file(folder.join("first.wasm"), first)?;
    let deferred = deferred_part(read()?, &kept, &entries);
    Ok(sh.write_file(folder.join("deferred.wasm"), deferred)?)
}

fn flag(module: &mut Module) -> GlobalId {
    let unset = ConstExpr::Value(Value::I32(0));
    module.globals.add_local(ValType::I32, true, false, unset)
}

fn local_functions(module: &Module) -> Vec<FunctionId> {
    module.funcs.iter_local().map(|(id, _)| id).collect()
}

/// The indexes of the small functions, and of those that `first-picture.js` runs: each raises a flag.
fn functions_to_keep(sh: &Shell, mut module: Module) -> Result<HashSet<usize>> {
    let small = module
        .funcs
        .iter_local()
        .filter(|(_, it)| it.size() <= SMALL);
    let mut kept: HashSet<_> = small.map(|(id, _)| id.index()).collect();
    for id in local_functions(&module) {
        let global = flag(&mut module);
        module.exports.add(&format!("ran {}", id.index()), global);
        let function = module.funcs.get_mut(id).kind.unwrap_local_mut();
        let value = Value::I32(1);
        let mut body = function.builder_mut().func_body();
        body.instr_at(0, Const { value });
        body.instr_at(1, GlobalSet { global });
    }
    let printed = cmd!(sh, "node www/scripts/first-picture.js").stdin(module.emit_wasm());
    for index in printed.read()?.lines() {
        kept.insert(index.parse()?);
    }
    Ok(kept)
}

/// With the indexes of the deferred functions that it can call, in the order of their slots.
fn first_part(mut module: Module, kept: &HashSet<usize>) -> (Vec<u8>, Vec<usize>) {
    let (shared, deferred): (Vec<_>, Vec<_>) = local_functions(&module)
        .into_iter()
        .partition(|id| kept.contains(&id.index()));
    share(&mut module, &shared);
    // Without their bodies, only those that the first part names are left.
    for &id in &deferred {
        replace_body(&mut module, id, None);
    }
    gc::run(&mut module);
    let mut entries = local_functions(&module);
    entries.retain(|id| !kept.contains(&id.index()));

    let slots = entries.len() as u64 + 1;
    let table = module
        .tables
        .add_local(false, slots, None, RefType::FUNCREF);
    module.exports.add(TABLE, table);
    let load = loader(&mut module, table);
    for (slot, &id) in (1..).zip(&entries) {
        replace_body(&mut module, id, Some(Forward { load, table, slot }));
    }
    let indexes = entries.iter().map(|id| id.index()).collect();
    (module.emit_wasm(), indexes)
}

/// Exports all that the deferred part may import.
fn share(module: &mut Module, own: &[FunctionId]) {
    let imported = module
        .funcs
        .iter()
        .filter(|it| matches!(it.kind, FunctionKind::Import(_)));
    for id in imported.map(|it| it.id()).chain(own.iter().copied()) {
        module.exports.add(&format!("f{}", id.index()), id);
    }
    for (index, memory) in module.memories.iter().enumerate() {
        module.exports.add(&format!("m{index}"), memory.id());
    }
    for (index, table) in module.tables.iter().enumerate() {
        module.exports.add(&format!("t{index}"), table.id());
    }
    for (index, global) in module.globals.iter().enumerate() {
        module.exports.add(&format!("g{index}"), global.id());
    }
}

/// A function that calls slot 0 of the `table`, until that has once returned.
fn loader(module: &mut Module, table: TableId) -> FunctionId {
    let (loaded, plain) = (flag(module), module.types.add(&[], &[]));
    let mut builder = FunctionBuilder::new(&mut module.types, &[], &[]);
    let mut body = builder.func_body();
    body.global_get(loaded).unop(UnaryOp::I32Eqz).if_else(
        None,
        |then| {
            then.i32_const(0).call_indirect(plain, table);
            then.i32_const(1).global_set(loaded);
        },
        |_| {},
    );
    builder.finish(Vec::new(), &mut module.funcs)
}

struct Forward {
    load: FunctionId,
    table: TableId,
    slot: i32,
}

/// Has a function pass its arguments on, or else trap.
fn replace_body(module: &mut Module, id: FunctionId, forward: Option<Forward>) {
    let function = module.funcs.get_mut(id);
    let (signature, arguments) = (function.ty(), function.kind.unwrap_local().args.clone());
    let (params, results) = module.types.params_results(signature);
    let (params, results) = (params.to_vec(), results.to_vec());
    let mut builder = FunctionBuilder::new(&mut module.types, &params, &results);
    let mut body = builder.func_body();
    if let Some(Forward { load, table, slot }) = forward {
        body.call(load);
        for &argument in &arguments {
            body.local_get(argument);
        }
        body.i32_const(slot).call_indirect(signature, table);
    } else {
        body.unreachable();
    }
    function.kind = FunctionKind::Local(builder.local_func(arguments));
}

/// It has no state and no exports; being instantiated, it fills the table's slots.
fn deferred_part(mut module: Module, kept: &HashSet<usize>, entries: &[usize]) -> Vec<u8> {
    (module.imports, module.exports, module.data, module.elements) = Default::default();
    module.start = None;
    for function in module.funcs.iter_mut() {
        let (id, ty) = (function.id(), function.ty());
        if kept.contains(&id.index()) || matches!(function.kind, FunctionKind::Import(_)) {
            let import = module.imports.add(FIRST, &format!("f{}", id.index()), id);
            function.kind = FunctionKind::Import(ImportedFunction { import, ty });
        }
    }
    for (index, memory) in module.memories.iter_mut().enumerate() {
        memory.import = Some(module.imports.add(FIRST, &format!("m{index}"), memory.id()));
        memory.data_segments.clear();
    }
    for (index, table) in module.tables.iter_mut().enumerate() {
        table.import = Some(module.imports.add(FIRST, &format!("t{index}"), table.id()));
        table.elem_segments.clear();
    }
    let globals: Vec<_> = module.globals.iter().map(|it| it.id()).collect();
    for (index, id) in globals.into_iter().enumerate() {
        let import = module.imports.add(FIRST, &format!("g{index}"), id);
        module.globals.get_mut(id).kind = GlobalKind::Import(import);
    }

    let slots = entries.len() as u64 + 1;
    let (table, _) = module.add_import_table(FIRST, TABLE, false, slots, None, RefType::FUNCREF);
    let by_index: Vec<_> = module.funcs.iter().map(|it| it.id()).collect();
    let functions = entries.iter().map(|&index| by_index[index]).collect();
    let offset = ConstExpr::Value(Value::I32(1));
    module.elements.add(
        ElementKind::Active { table, offset },
        ElementItems::Functions(functions),
    );
    gc::run(&mut module);
    module.emit_wasm()
}
