//! Keeps `grammar/fire.ebnf` in step with the parser, by running it on the same tokens.

use std::collections::{BTreeSet, HashMap};

use super::{errors, scripts};
use crate::diagnostic::FileId;
use crate::syntax::lexer::{self, Kind, Token};
use crate::syntax::report::SyntaxErrors;

const GRAMMAR: &str = include_str!("../../../grammar/fire.ebnf");

static STDLIB: include_dir::Dir = include_dir::include_dir!("$CARGO_MANIFEST_DIR/stdlib");

enum Form {
    Literal(String),
    Rule(String),
    Sequence(Vec<Form>),
    Choice(Vec<Form>),
    Optional(Box<Form>),
    Repeated(Box<Form>),
}

/// Reads alternatives up to the sign that closes them.
fn form(rest: &mut &str) -> Form {
    let (mut choices, mut sequence) = (Vec::new(), Vec::new());
    loop {
        *rest = rest.trim_start_matches([' ', '\n', ',']);
        let length = match rest.chars().next().unwrap() {
            '"' => rest[1..].find('"').unwrap() + 2,
            first if first.is_alphabetic() => rest
                .find(|next: char| !next.is_alphabetic() && next != '_')
                .unwrap(),
            _ => 1,
        };
        let word;
        (word, *rest) = rest.split_at(length);
        match word {
            "(" => sequence.push(form(rest)),
            "[" => sequence.push(Form::Optional(form(rest).into())),
            "{" => sequence.push(Form::Repeated(form(rest).into())),
            "|" => choices.push(Form::Sequence(std::mem::take(&mut sequence))),
            ")" | "]" | "}" | ";" => break,
            _ if word.starts_with('"') => {
                sequence.push(Form::Literal(word.trim_matches('"').into()))
            }
            _ => sequence.push(Form::Rule(word.into())),
        }
    }
    choices.push(Form::Sequence(sequence));
    Form::Choice(choices)
}

/// The rules above those of the tokens.
fn rules() -> HashMap<String, Form> {
    let upper = GRAMMAR.split("(* Tokens").next().unwrap();
    let text: String = upper
        .split("(*")
        .map(|part| part.split_once("*)").map_or(part, |(_, rest)| rest))
        .collect();
    let (mut rest, mut rules) = (text.as_str(), HashMap::new());
    while let Some((name, after)) = rest.split_once('=') {
        rest = after;
        rules.insert(name.trim().to_owned(), form(&mut rest));
    }
    rules
}

struct Recogniser<'a> {
    rules: &'a HashMap<String, Form>,
    text: &'a str,
    tokens: Vec<Token>,
    known: HashMap<(&'a str, usize), BTreeSet<usize>>,
}

impl<'a> Recogniser<'a> {
    /// Every place at which a form can end if it starts at one of `starts`.
    fn ends(&mut self, form: &'a Form, starts: BTreeSet<usize>) -> BTreeSet<usize> {
        match form {
            Form::Literal(text) => starts
                .into_iter()
                .filter(|&at| self.tokens[at].text(self.text) == text)
                .map(|at| at + 1)
                .collect(),
            Form::Rule(name) => starts
                .into_iter()
                .flat_map(|at| self.rule(name, at))
                .collect(),
            Form::Sequence(forms) => forms
                .iter()
                .fold(starts, |starts, form| self.ends(form, starts)),
            Form::Choice(forms) => forms
                .iter()
                .flat_map(|form| self.ends(form, starts.clone()))
                .collect(),
            Form::Optional(form) => &self.ends(form, starts.clone()) | &starts,
            Form::Repeated(form) => {
                let (mut all, mut new) = (starts.clone(), starts);
                while !new.is_empty() {
                    new = &self.ends(form, new) - &all;
                    all.extend(&new);
                }
                all
            }
        }
    }

    fn rule(&mut self, name: &'a str, at: usize) -> BTreeSet<usize> {
        let kind = self.tokens[at].kind;
        let fits = match name {
            "NAME" => kind == Kind::Name,
            "WORD" => kind == Kind::Name || kind.is_reserved(),
            "TIMES" => kind == Kind::Star,
            _ if name.starts_with(char::is_uppercase) => {
                format!("{kind:?}").eq_ignore_ascii_case(name)
            }
            _ => {
                if !self.known.contains_key(&(name, at)) {
                    let ends = self.ends(&self.rules[name], [at].into());
                    self.known.insert((name, at), ends);
                }
                return self.known[&(name, at)].clone();
            }
        };
        fits.then_some(at + 1).into_iter().collect()
    }
}

fn accepts(rules: &HashMap<String, Form>, text: &str) -> bool {
    let tokens = lexer::lex(text, &mut SyntaxErrors::new(FileId(0))).tokens;
    let end = tokens.len() - 1;
    Recogniser {
        rules,
        text,
        tokens,
        known: HashMap::new(),
    }
    .rule("file", 0)
    .contains(&end)
}

/// The texts in a folder and in the folders below it.
fn texts_in(folder: &'static include_dir::Dir) -> Vec<&'static str> {
    let entries = folder.entries().iter();
    let texts = entries.flat_map(|entry| match entry {
        include_dir::DirEntry::Dir(inner) => texts_in(inner),
        include_dir::DirEntry::File(file) => {
            Vec::from_iter(std::str::from_utf8(file.contents()).ok())
        }
    });
    texts.collect()
}

#[test]
fn the_grammar_accepts_our_scripts() {
    let rules = rules();
    let library = ["prelude", "internal"].map(|name| texts_in(STDLIB.get_dir(name).unwrap()));
    assert!(library.iter().all(|texts| !texts.is_empty()));
    for script in scripts().into_iter().chain(library.concat()) {
        assert!(accepts(&rules, script), "{script:.200}");
    }
}

#[test]
fn the_grammar_and_the_parser_agree_on_what_is_left_when_a_word_goes() {
    let rules = rules();
    let lines = [
        "let x : positive Length = if a and not b then - 1 else [ c for c in d if e ]",
        "fn f ( a : [ Time ] | Text = 1 , b ) -> Length = a . b with { c ~ 2 , d = 3 }",
        "event_tree t { branch a { yes => b : 1 , no => branch c { yes => d : 2 } } }",
        "member m : a . b { c = 1 }",
        "use std . steel as s",
        "check \"a\" : b == c +- d",
        "correlate a , b by 1",
        "plot a , ( b , c ) => b ^ c",
    ];
    for line in lines {
        let words: Vec<&str> = line.split(' ').collect();
        for gone in 0..=words.len() {
            let kept = words
                .iter()
                .enumerate()
                .filter(|(index, _)| *index != gone)
                .map(|(_, word)| *word);
            let text = kept.collect::<Vec<_>>().join(" ").replace("f (", "f(");
            let faults = errors(&text);
            // The grammar leaves spaces, and the repair of brackets, to its comments.
            let is_comparable = !text.contains(['(', ')', '[', ']'])
                && text.matches('{').count() == text.matches('}').count();
            if faults.is_empty() || is_comparable {
                assert_eq!(
                    accepts(&rules, &text),
                    faults.is_empty(),
                    "{text}: {faults:?}"
                );
            }
        }
    }
}

#[test]
fn the_editor_grammar_knows_every_keyword() {
    let editor = include_str!("../../../grammar/vscode/fire.tmLanguage.json");
    let words: BTreeSet<&str> = editor
        .split(|character: char| !character.is_alphabetic() && character != '_')
        .collect();
    let upper = GRAMMAR.split("(* Tokens").next().unwrap();
    for keyword in upper.split('"').filter(|part| {
        part.len() > 1
            && part
                .chars()
                .all(|each| each.is_ascii_lowercase() || each == '_')
    }) {
        assert!(words.contains(keyword), "{keyword}");
    }
}
