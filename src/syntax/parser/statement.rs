//! The statements of a file.

use chumsky::prelude::*;

use super::atom::several;
use super::basic::{as_name, as_text, name, name_before, path, sign, token, token_where};
use super::context::{Parse, ParseContext, Rule};
use super::definition::Definitions;
use super::expression::expression;
use super::recovery::{Items, enclosed, sequence};
use crate::diagnostic::Diagnostic;
use crate::syntax::lexer::{Kind, PATH_HINT, Token};
use crate::syntax::tree::{
    Arm, Binding, Branch, Declaration, DeclarationKind, ExpressionId, ExpressionKind, Let, Module,
    Outcome, Path, Statement, StatementKind,
};

pub fn file<'a>() -> Rule<'a, Vec<Statement>> {
    let expression = expression();
    let definitions = Definitions::new(&expression);
    let function = definitions.function.clone();
    let statement = choice((
        definitions.variable.clone().map(StatementKind::Let),
        function
            .map(|function| function.map_or_else(StatementKind::Broken, StatementKind::Function)),
        declaration(&definitions),
        event_tree(&expression),
        import(),
        command(&expression),
        expression.map(StatementKind::Expression),
    ))
    .build(|kind, span, context| Statement {
        kind,
        span,
        doc: context.doc(span),
    });
    sequence(Items::Lines, statement.boxed(), salvage)
        .then_ignore(token(Kind::End))
        .map(|statements| statements.into_iter().flatten().collect())
        .boxed()
}

fn declaration<'a>(definitions: &Definitions<'a>) -> Rule<'a, StatementKind> {
    let compartment = as_name(token(Kind::Compartment))
        .then(name())
        .map(|(keyword, name)| {
            let model = Path {
                span: keyword.span,
                names: vec![keyword],
            };
            (DeclarationKind::Compartment, name, model)
        });
    let kind = choice((
        token(Kind::Scenario).to(DeclarationKind::Scenario),
        token(Kind::Member).to(DeclarationKind::Member),
        token(Kind::Analysis).to(DeclarationKind::Analysis),
    ));
    let model = sign(Kind::Colon, "`:` and the name of a model").ignore_then(path());
    compartment
        .or(group((kind, name(), model)))
        .then(definitions.fields.clone())
        .map(|((kind, name, model), fields)| match fields {
            Some(fields) => StatementKind::Declaration(Declaration {
                kind,
                name,
                model,
                fields,
            }),
            None => StatementKind::Broken(name),
        })
        .boxed()
}

fn event_tree<'a>(expression: &Rule<'a, ExpressionId>) -> Rule<'a, StatementKind> {
    let branch = recursive(|branch| {
        let branch: Rule<'a, Option<Branch>> = branch.boxed();
        let leaf = name_before(|next| next == Kind::Colon)
            .then_ignore(any())
            .then(expression.clone())
            .map(|(label, value)| Some(Outcome::Leaf { label, value }));
        let further = sign(
            Kind::Branch,
            "`branch`, or an outcome written `label: value`",
        )
        .rewind()
        .ignore_then(branch.map(|branch| branch.map(Outcome::Branch)));
        let arm = name()
            .then_ignore(sign(Kind::FatArrow, "`=>`"))
            .then(leaf.or(further))
            .map(|(case, outcome)| outcome.map(|outcome| Arm { case, outcome }));
        sign(Kind::Branch, "`branch` and an event")
            .ignore_then(expression.clone())
            .then(enclosed(Items::Fields, arm.boxed()))
            .map(|(subject, arms)| {
                Some(Branch {
                    subject,
                    arms: arms?.into_iter().collect::<Option<_>>()?,
                })
            })
    });
    let closer = sign(Kind::CloseBrace, "`}` after the tree's one first branch");
    token(Kind::EventTree)
        .ignore_then(name())
        .then(branch.delimited_by(sign(Kind::OpenBrace, "`{`"), closer))
        .map(|(name, root)| StatementKind::EventTree { name, root })
        .boxed()
}

fn import<'a>() -> Rule<'a, StatementKind> {
    let standard = name_before(|next| next == Kind::Dot)
        .filter(|root| &*root.text == "std")
        .then(any())
        .ignore_then(name());
    let file = as_text(sign(Kind::Text, "`std.NAME` or a path in quotes"));
    let file = file.build(|mut path, span, context| {
        if path.text.contains('\n') {
            let diagnostic = Diagnostic::error("invalid-text", span, "`\\n` is a line break");
            context.report.add(diagnostic.hint(PATH_HINT));
            path.text = path.text.replace('\n', "/n").into();
        }
        path
    });
    token(Kind::Use)
        .ignore_then(standard.map(Module::Standard).or(file.map(Module::File)))
        .then(token(Kind::As).ignore_then(name()).or_not())
        .map(|(module, alias)| StatementKind::Use { module, alias })
        .boxed()
}

fn command<'a>(expression: &Rule<'a, ExpressionId>) -> Rule<'a, StatementKind> {
    let label = token_where(|here| here[0].kind == Kind::Text && here[1].kind == Kind::Colon);
    let label = as_text(label).then_ignore(any());
    let check = token(Kind::Check)
        .ignore_then(label.or_not())
        .then(expression.clone());
    let correlate = group((
        token(Kind::Correlate).ignore_then(expression.clone()),
        sign(Kind::Comma, "`,` and a second variable").ignore_then(expression.clone()),
        sign(Kind::By, "`by` and a coefficient").ignore_then(expression.clone()),
    ));
    choice((
        check.map(|(label, condition)| StatementKind::Check { label, condition }),
        token(Kind::Print)
            .ignore_then(several(expression))
            .map(StatementKind::Print),
        token(Kind::Plot)
            .ignore_then(several(expression))
            .map(StatementKind::Plot),
        correlate.map(|(first, second, coefficient)| StatementKind::Correlate {
            first,
            second,
            coefficient,
        }),
    ))
    .boxed()
}

/// Keeps the name that a broken statement declares, so that its uses raise no further errors.
fn salvage(tokens: &[Token], context: &mut ParseContext) -> Option<Statement> {
    let span = context.span_of(tokens);
    let name = context.name(declared_name(tokens)?);
    let kind = match tokens[0].kind {
        keyword @ (Kind::Let | Kind::Event) => StatementKind::Let(Let {
            is_event: keyword == Kind::Event,
            name,
            annotation: None,
            binding: Binding::Equal,
            value: context.add(ExpressionKind::Error, span),
        }),
        _ => StatementKind::Broken(name),
    };
    Some(Statement {
        kind,
        span,
        doc: context.doc(span),
    })
}

fn declared_name(tokens: &[Token]) -> Option<Token> {
    let [first, second, ..] = *tokens else {
        return None;
    };
    let name = match (first.kind, second.kind) {
        (Kind::Use, _) => *tokens.last()?,
        (Kind::Name, Kind::Assign | Kind::Tilde) => first,
        // A name before a name is most likely a misspelt keyword.
        (Kind::Let | Kind::Event | Kind::Fn | Kind::EventTree | Kind::Name, _) => second,
        (keyword, _) if keyword.is_declaration() => second,
        _ => return None,
    };
    (name.kind == Kind::Name).then_some(name)
}
