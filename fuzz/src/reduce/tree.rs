//! A program's text with the extent of each form in it. Spacing and comments stay in the text,
//! because they may be what an implementation gets wrong.

use std::ops::Range;

use lispec_reference::{Syntax, Token};

use crate::Program;
use crate::program::END_OF_STEP;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Shape {
    Token,
    String,
    Quoted,
    List,
}

pub(crate) struct Node {
    pub(crate) span: Range<usize>,
    pub(crate) shape: Shape,
    /// Indices of the forms directly inside.
    pub(crate) children: Vec<usize>,
}

pub(crate) struct Tree {
    pub(crate) text: String,
    pub(crate) steps: Vec<Range<usize>>,
    /// Each form before those inside it.
    pub(crate) nodes: Vec<Node>,
    /// The white space and comments between tokens.
    pub(crate) gaps: Vec<Range<usize>>,
}

impl Tree {
    pub(crate) fn new(program: &Program, syntax: Syntax) -> Self {
        let text = program.inputs().join(END_OF_STEP.encode_utf8(&mut [0]));
        let mut tree = Self { text, steps: Vec::new(), nodes: Vec::new(), gaps: Vec::new() };
        let mut start = 0;
        for input in program.inputs() {
            tree.add_step(start..start + input.len(), syntax);
            start += input.len() + 1;
        }
        tree
    }

    pub(crate) fn source(&self, node: &Node) -> &str {
        &self.text[node.span.clone()]
    }

    pub(crate) fn children<'a>(&'a self, node: &'a Node) -> impl Iterator<Item = &'a Node> {
        node.children.iter().map(|&child| &self.nodes[child])
    }

    pub(crate) fn atoms(&self) -> impl Iterator<Item = &Node> {
        self.nodes.iter().filter(|node| matches!(node.shape, Shape::Token | Shape::String))
    }

    fn add_step(&mut self, step: Range<usize>, syntax: Syntax) {
        let mut open: Vec<usize> = Vec::new();
        for (token, range) in syntax.tokens(&self.text[step.clone()]) {
            let (start, next) = (step.start + range.start, step.start + range.end);
            let shape = match token {
                Token::Gap => {
                    self.gaps.push(start..next);
                    continue;
                }
                Token::Close => None,
                Token::Open => Some(Shape::List),
                Token::Prefix => Some(Shape::Quoted),
                Token::String => Some(Shape::String),
                Token::Atom => Some(Shape::Token),
            };
            if let Some(shape) = shape {
                let index = self.nodes.len();
                open.last().into_iter().for_each(|&parent| self.nodes[parent].children.push(index));
                // What is never closed runs to the end of the step.
                let is_open = matches!(shape, Shape::Quoted | Shape::List);
                let span = start..if is_open { step.end } else { next };
                self.nodes.push(Node { span, shape, children: Vec::new() });
                if is_open {
                    open.push(index);
                    continue;
                }
            } else {
                while open.pop_if(|index| self.nodes[*index].shape == Shape::Quoted).is_some() {}
                open.pop().into_iter().for_each(|list| self.nodes[list].span.end = next);
            }
            while let Some(quote) = open.pop_if(|index| self.nodes[*index].shape == Shape::Quoted) {
                self.nodes[quote].span.end = next;
            }
        }
        self.steps.push(step);
    }
}
