//! Finds misspelt names and units everywhere in a script, also where evaluation never goes.

use std::rc::Rc;

use rustc_hash::{FxHashMap, FxHashSet};

use crate::diagnostic::Diagnostic;
use crate::eval::expression::conversions::evaluate_unit;
use crate::eval::expression::names::unknown_name;
use crate::eval::state::evaluator::Evaluator;
use crate::eval::value::scope::Code;
use crate::syntax::{
    BlockItem, Branch, Clause, ExpressionId, ExpressionKind, Function, Name, Outcome, Product,
    StatementKind,
};

/// Work is kept on a list, because chains of operators can be far deeper than the stack.
enum ResolverTask<'a> {
    Visit(ExpressionId),
    Enter(&'a Name),
    Leave(&'a Name),
}

struct Resolver<'a> {
    evaluator: &'a mut Evaluator,
    code: &'a Code,
    /// How many enclosing declarations each local name has.
    locals: FxHashMap<&'a str, usize>,
    mentioned: FxHashSet<Rc<str>>,
}

/// Returns the top-level names that the script mentions.
pub fn resolve(evaluator: &mut Evaluator, code: &Code) -> FxHashSet<Rc<str>> {
    let mut resolver = Resolver {
        evaluator,
        code,
        locals: FxHashMap::default(),
        mentioned: FxHashSet::default(),
    };
    for statement in &code.tree.statements {
        let mut tasks = Vec::new();
        resolver.statement(&statement.kind, &mut tasks);
        resolver.run(tasks);
    }
    resolver.mentioned
}

impl<'a> Resolver<'a> {
    fn run(&mut self, mut stack: Vec<ResolverTask<'a>>) {
        stack.reverse();
        while let Some(task) = stack.pop() {
            match task {
                ResolverTask::Enter(name) => *self.locals.entry(&name.text).or_default() += 1,
                ResolverTask::Leave(name) => *self.locals.entry(&name.text).or_default() -= 1,
                ResolverTask::Visit(id) => {
                    let start = stack.len();
                    self.expression(id, &mut stack);
                    stack[start..].reverse();
                }
            }
        }
    }

    fn statement(&mut self, statement: &'a StatementKind, tasks: &mut Vec<ResolverTask<'a>>) {
        match statement {
            StatementKind::Let(binding) => tasks.push(ResolverTask::Visit(binding.value)),
            StatementKind::Function(function) => plan_function(function, tasks),
            StatementKind::Declaration(declaration) => {
                self.name(&declaration.model.names[0]);
                tasks.extend(
                    declaration
                        .fields
                        .iter()
                        .map(|field| ResolverTask::Visit(field.value)),
                );
            }
            StatementKind::EventTree { root, .. } => {
                root.iter().for_each(|root| plan_branch(root, tasks))
            }
            StatementKind::Check { condition: id, .. } | StatementKind::Expression(id) => {
                tasks.push(ResolverTask::Visit(*id));
            }
            StatementKind::Print(ids) | StatementKind::Plot(ids) => {
                tasks.extend(ids.iter().copied().map(ResolverTask::Visit));
            }
            StatementKind::Correlate {
                first,
                second,
                coefficient,
            } => {
                tasks.extend([*first, *second, *coefficient].map(ResolverTask::Visit));
            }
            StatementKind::Use { .. } | StatementKind::Broken(_) => {}
        }
    }

    fn expression(&mut self, id: ExpressionId, tasks: &mut Vec<ResolverTask<'a>>) {
        use ExpressionKind as Kind;
        let mut visit =
            |ids: &[ExpressionId]| tasks.extend(ids.iter().copied().map(ResolverTask::Visit));
        match &self.code.tree[id].kind {
            Kind::Error | Kind::Boolean(_) | Kind::Text(_) => {}
            Kind::Number { unit, .. } => unit.iter().for_each(|unit| self.unit(unit)),
            Kind::Name(name) => self.name(name),
            Kind::Parenthesised(inner) | Kind::Field { target: inner, .. } => visit(&[*inner]),
            Kind::Unary { operand, .. } => visit(&[*operand]),
            Kind::List(items) => visit(items),
            Kind::If {
                condition,
                then,
                otherwise,
            } => visit(&[*condition, *then, *otherwise]),
            Kind::Binary { left, right, .. } => visit(&[*left, *right]),
            Kind::Within {
                left,
                right,
                tolerance,
            } => visit(&[*left, *right, *tolerance]),
            Kind::Index { target, index } => visit(&[*target, *index]),
            Kind::Convert { value, unit } | Kind::As { value, unit } => {
                visit(&[*value]);
                let _reported = evaluate_unit(self.evaluator, unit);
            }
            Kind::Record(fields) => fields.iter().for_each(|field| visit(&[field.value])),
            Kind::With { target, fields } => {
                visit(&[*target]);
                fields.iter().for_each(|field| visit(&[field.value]));
            }
            Kind::Call { callee, arguments } => {
                visit(&[*callee]);
                arguments
                    .iter()
                    .for_each(|argument| visit(&[argument.value]));
            }
            Kind::Lambda { parameters, body } => {
                tasks.extend(parameters.iter().map(ResolverTask::Enter));
                plan_result(*body, parameters, tasks);
            }
            Kind::Comprehension { item, clauses } => plan_comprehension(*item, clauses, tasks),
            Kind::Block { items, result } => plan_block(items, *result, tasks),
        }
    }

    fn is_local(&self, name: &str) -> bool {
        self.locals.get(name).is_some_and(|&count| count > 0)
    }

    fn name(&mut self, name: &Name) {
        if self.is_local(&name.text) {
            return;
        }
        self.mentioned.insert(name.text.clone());
        let modules = &self.evaluator.program;
        if modules.candidates(&name.text, self.code).next().is_none() {
            let locals = self.locals.keys().copied();
            let locals: Vec<&str> = locals.filter(|local| self.is_local(local)).collect();
            let diagnostic = unknown_name(self.evaluator, name, &locals, self.code);
            self.evaluator.report(diagnostic);
        }
    }

    /// Warns of `3 kN/h` where `h` is also a variable, but not of the unmistakable `MJ/m^2`.
    fn unit(&mut self, written: &Product) {
        let Ok(unit) = evaluate_unit(self.evaluator, written) else {
            return;
        };
        for (factor, exponent) in written.factors.iter().skip(1) {
            let text = &*factor.text;
            let modules = &self.evaluator.program;
            let is_variable = self.is_local(text)
                || (modules.lineage(self.code.module))
                    .any(|module| module.names.contains_key(text));
            let is_elaborate = exponent.to_f64().abs() != 1.0 || written.factors.len() > 2;
            if is_variable && !(is_elaborate && unit.dimension().is_named()) {
                let problem = format!("`{text}` is read as a unit here, not as the variable");
                self.evaluator.report(
                    Diagnostic::warning("unit-or-variable", factor.span, problem).hint(format!(
                        "for the variable, put spaces around the operator; for the unit, rename `{text}`"
                    )),
                );
            }
        }
    }
}

fn plan_result<'a>(
    result: ExpressionId,
    declared: impl IntoIterator<Item = &'a Name>,
    tasks: &mut Vec<ResolverTask<'a>>,
) {
    tasks.push(ResolverTask::Visit(result));
    tasks.extend(declared.into_iter().map(ResolverTask::Leave));
}

fn plan_function<'a>(function: &'a Function, tasks: &mut Vec<ResolverTask<'a>>) {
    let Some(body) = function.body else { return };
    for parameter in &function.parameters {
        tasks.extend(parameter.default.map(ResolverTask::Visit));
        tasks.push(ResolverTask::Enter(&parameter.name));
    }
    plan_result(
        body,
        function.parameters.iter().map(|parameter| &parameter.name),
        tasks,
    );
}

fn plan_branch(branch: &Branch, tasks: &mut Vec<ResolverTask>) {
    tasks.push(ResolverTask::Visit(branch.subject));
    for arm in &branch.arms {
        match &arm.outcome {
            Outcome::Branch(inner) => plan_branch(inner, tasks),
            Outcome::Leaf { value, .. } => tasks.push(ResolverTask::Visit(*value)),
        }
    }
}

fn plan_comprehension<'a>(
    item: ExpressionId,
    clauses: &'a [Clause],
    tasks: &mut Vec<ResolverTask<'a>>,
) {
    let mut declared = Vec::new();
    for clause in clauses {
        match clause {
            Clause::For { name, list } => {
                tasks.extend([ResolverTask::Visit(*list), ResolverTask::Enter(name)]);
                declared.push(name);
            }
            Clause::If(condition) => tasks.push(ResolverTask::Visit(*condition)),
        }
    }
    plan_result(item, declared, tasks);
}

fn plan_block<'a>(items: &'a [BlockItem], result: ExpressionId, tasks: &mut Vec<ResolverTask<'a>>) {
    let mut declared = Vec::new();
    for item in items {
        match item {
            BlockItem::Let(binding) => {
                tasks.extend([
                    ResolverTask::Visit(binding.value),
                    ResolverTask::Enter(&binding.name),
                ]);
                declared.push(&binding.name);
            }
            BlockItem::Function(function) => {
                tasks.push(ResolverTask::Enter(&function.name));
                plan_function(function, tasks);
                declared.push(&function.name);
            }
            BlockItem::Require(guard) | BlockItem::Expect(guard) => {
                tasks.push(ResolverTask::Visit(guard.condition));
                tasks.extend(guard.message.iter().copied().map(ResolverTask::Visit));
            }
        }
    }
    plan_result(result, declared, tasks);
}
