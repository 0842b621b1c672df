//! Reads the text form. `;` starts a comment.

use super::MNEMONICS;
use crate::{
    Aggregate, Block, BlockData, Builtin, FuncId, Function, Inlining, Inst, Loc, Locations, Module,
    Op, Origin, Passing, Role, Target, Terminator, Ty, Type, Value, Variable,
};
use bumpalo::Bump;
use cranelift_entity::PrimaryMap;
use std::fmt;
use std::str::FromStr;

/// Where the text stops making sense.
#[derive(Debug)]
pub struct ParseError {
    line: usize,
    expected: String,
}

impl fmt::Display for ParseError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "line {}: expected {}", self.line, self.expected)
    }
}

type Parsed<T> = Result<T, ParseError>;

/// Reads a module, without verifying it.
pub fn parse<'a>(arena: &'a Bump, text: &str) -> Parsed<Module<'a>> {
    let mut parser = Parser { arena, rest: text, line: 1, types: PrimaryMap::new() };
    parser.skip_lines();
    parser.expect("entry")?;
    let entry = FuncId(parser.numbered('f')?);
    let mut functions = PrimaryMap::new();
    while parser.skip_lines() {
        functions.push(parser.function(functions.len())?);
    }
    Ok(Module { functions, entry, locations: Locations::default() })
}

struct Parser<'a, 't> {
    arena: &'a Bump,
    rest: &'t str,
    line: usize,
    /// The type of each value of the function being read.
    types: PrimaryMap<Value, Ty<'a>>,
}

impl<'a, 't> Parser<'a, 't> {
    fn function(&mut self, number: usize) -> Parsed<Function<'a>> {
        let origin = if self.eat("library") { Origin::Library } else { Origin::User };
        let inlining = if self.eat("inline") { Inlining::Always } else { Inlining::IfSmall };
        self.expect("fn")?;
        self.expect(&format!("f{number}"))?;
        let name = self.string()?;
        let results = if self.eat("->") { self.list(Self::ty)? } else { Vec::new() };
        self.expect("{")?;
        let (mut blocks, mut passing) = (PrimaryMap::new(), Vec::new());
        while blocks.is_empty() || self.skip_lines() && !self.eat("}") {
            blocks.push(self.block(blocks.len(), &mut passing)?);
        }
        let types = std::mem::take(&mut self.types);
        Ok(Function { name, origin, inlining, results, passing, blocks, types })
    }

    fn block(&mut self, number: usize, passing: &mut Vec<Passing>) -> Parsed<BlockData<'a>> {
        self.skip_lines();
        self.expect(&format!("b{number}"))?;
        let params = self.parenthesised(|parser| {
            passing.extend(parser.eat("owned").then_some(Passing::Owned));
            passing.extend(parser.eat("borrowed").then_some(Passing::Borrowed));
            parser.definition()
        })?;
        self.expect(":")?;
        let mut insts = Vec::new();
        let terminator = loop {
            self.skip_lines();
            match self.terminator()? {
                Some(terminator) => break terminator,
                None => insts.push(self.inst()?),
            }
        };
        let insts = self.arena.alloc_slice_copy(&insts);
        Ok(BlockData { params, insts, terminator, loc: Loc::NONE })
    }

    fn terminator(&mut self) -> Parsed<Option<Terminator<'a>>> {
        Ok(Some(if self.eat("jump") {
            Terminator::Jump(self.target()?)
        } else if self.eat("branch") {
            let condition = self.value()?;
            let [yes, no] = [(); 2].map(|()| self.expect(",").and_then(|()| self.target()));
            Terminator::Branch(condition, [yes?, no?])
        } else if self.eat("return") {
            Terminator::Return(self.arena.alloc_slice_copy(&self.operands()?))
        } else {
            return Ok(None);
        }))
    }

    fn inst(&mut self) -> Parsed<Inst<'a>> {
        let mut results = Vec::new();
        if self.peek().starts_with('v') {
            results = self.list(Self::definition)?;
            self.expect("=")?;
        }
        let mut op = match self.next() {
            "int" => Op::Int(self.number()?),
            "float" => Op::Float(self.number::<f64>()?.to_bits()),
            "string" => Op::String(self.string()?),
            "field" => Op::Field(self.number()?),
            "take_field" => Op::TakeField(self.number()?),
            "store_field" => Op::StoreField(self.number()?),
            "call" => Op::Call(FuncId(self.numbered('f')?)),
            "parallel" => Op::Parallel(FuncId(self.numbered('f')?), self.roles()?),
            "get" => Op::Get(Variable(self.numbered('x')?)),
            "set" => Op::Set(Variable(self.numbered('x')?)),
            "builtin" => {
                let id = self.next();
                let found = Builtin::ALL.iter().find(|builtin| builtin.declaration().id == id);
                Op::Builtin(*found.ok_or_else(|| self.error("a builtin"))?)
            }
            word => {
                let found = MNEMONICS.iter().find(|row| row.0 == word);
                found.ok_or_else(|| self.error("an instruction"))?.1
            }
        };
        if let Some(leaf) = op.leaf_mut()
            && !self.peek().starts_with('v')
        {
            *leaf = self.number()?;
        }
        Ok(Inst::new(self.arena, op, &self.operands()?, &results, Loc::NONE))
    }

    fn roles(&mut self) -> Parsed<&'a [Role]> {
        self.expect("[")?;
        let mut roles = Vec::new();
        while !self.eat("]") {
            let name = self.next();
            let role = Role::ALL.into_iter().find(|role| format!("{role:?}") == name);
            roles.push(role.ok_or_else(|| self.error("a role"))?);
            self.eat(",");
        }
        Ok(self.arena.alloc_slice_copy(&roles))
    }

    fn target(&mut self) -> Parsed<Target<'a>> {
        Ok(Target { block: Block(self.numbered('b')?), args: self.parenthesised(Self::value)? })
    }

    fn operands(&mut self) -> Parsed<Vec<Value>> {
        if self.peek().starts_with('v') { self.list(Self::value) } else { Ok(Vec::new()) }
    }

    fn value(&mut self) -> Parsed<Value> {
        self.numbered('v').map(Value)
    }

    fn definition(&mut self) -> Parsed<Value> {
        let value = self.value()?;
        self.expect(":")?;
        while !self.types.is_valid(value) {
            self.types.push(&Type::Void);
        }
        self.types[value] = self.ty()?;
        Ok(value)
    }

    fn ty(&mut self) -> Parsed<Ty<'a>> {
        use Type::{Address, Edge, File, Float, Graph, Int, Node, String, Vertex};
        let name = self.next();
        if name == "record" {
            let fields = self.fields()?;
            return Ok(self.arena.alloc(Type::Record(fields)));
        } else if name == "struct" {
            return Ok(Aggregate::of_fields(
                self.arena,
                self.arena.alloc_str(self.next()),
                self.fields()?,
            ));
        }
        let mut arguments = Vec::new();
        if self.eat("<") {
            arguments = self.list(Self::ty)?;
            self.expect(">")?;
        }
        let simple = [Int, Float, Vertex, File, Address, String, Edge, Node, Graph];
        let ty = match (name, &arguments[..]) {
            ("list", [element]) => Some(Type::List(element)),
            ("tuple", [_, ..]) => Some(*Aggregate::tuple(self.arena, arguments)),
            ("heap", [element]) => Some(Type::Heap(element)),
            ("set", [key]) => Some(Type::Map(key, &Type::Void)),
            ("map", [key, value]) => Some(Type::Map(key, value)),
            (_, []) => simple.into_iter().find(|ty| ty.to_string() == name),
            _ => None,
        };
        Ok(self.arena.alloc(ty.ok_or_else(|| self.error("a type"))?))
    }

    fn fields(&mut self) -> Parsed<&'a [(&'a str, Ty<'a>)]> {
        self.expect("<")?;
        let mut fields = Vec::new();
        while !self.eat(">") {
            let name = &*self.arena.alloc_str(self.next());
            self.expect(":")?;
            fields.push((name, self.ty()?));
            self.eat(",");
        }
        Ok(self.arena.alloc_slice_copy(&fields))
    }

    /// A string as `{:?}` writes it.
    fn string(&mut self) -> Parsed<&'a str> {
        self.expect("\"")?;
        let mut text = String::new();
        let mut chars = self.rest.chars();
        loop {
            let unescaped = match chars.next() {
                Some('"') => break,
                Some('\\') => unescape(&mut chars),
                other => other,
            };
            text.push(unescaped.ok_or_else(|| self.error("the rest of a string"))?);
        }
        self.rest = chars.as_str();
        Ok(self.arena.alloc_str(&text))
    }

    fn parenthesised(
        &mut self,
        item: impl FnMut(&mut Self) -> Parsed<Value>,
    ) -> Parsed<&'a [Value]> {
        if !self.eat("(") {
            return Ok(&[]);
        }
        let values = self.list(item)?;
        self.expect(")")?;
        Ok(self.arena.alloc_slice_copy(&values))
    }

    fn list<T>(&mut self, mut item: impl FnMut(&mut Self) -> Parsed<T>) -> Parsed<Vec<T>> {
        let mut items = vec![item(self)?];
        while self.eat(",") {
            items.push(item(self)?);
        }
        Ok(items)
    }

    fn number<T: FromStr>(&mut self) -> Parsed<T> {
        self.next().parse().map_err(|_| self.error("a number"))
    }

    fn numbered(&mut self, prefix: char) -> Parsed<u32> {
        let number = self.next().strip_prefix(prefix).and_then(|digits| digits.parse().ok());
        number.ok_or_else(|| self.error(&format!("`{prefix}` and a number")))
    }

    /// The next word or punctuation mark. A line's end counts as one.
    fn peek(&mut self) -> &'t str {
        self.rest = self.rest.trim_start_matches([' ', '\t', '\r']);
        if self.rest.starts_with(';') {
            self.rest = self.rest.trim_start_matches(|c| c != '\n');
        }
        let is_word = |c: char| c.is_ascii_alphanumeric() || "_.-".contains(c);
        let length = match self.rest.find(|c| !is_word(c)).unwrap_or(self.rest.len()) {
            _ if self.rest.starts_with("->") => 2,
            0 => self.rest.chars().next().map_or(0, char::len_utf8),
            length => length,
        };
        &self.rest[..length]
    }

    fn next(&mut self) -> &'t str {
        let token = self.peek();
        self.rest = &self.rest[token.len()..];
        token
    }

    fn eat(&mut self, token: &str) -> bool {
        self.peek() == token && self.next() == token
    }

    fn expect(&mut self, token: &str) -> Parsed<()> {
        if self.eat(token) { Ok(()) } else { Err(self.error(&format!("`{token}`"))) }
    }

    /// Returns whether any text is left.
    fn skip_lines(&mut self) -> bool {
        while self.eat("\n") {
            self.line += 1;
        }
        !self.rest.is_empty()
    }

    fn error(&self, expected: &str) -> ParseError {
        ParseError { line: self.line, expected: expected.to_owned() }
    }
}

fn unescape(chars: &mut std::str::Chars) -> Option<char> {
    Some(match chars.next()? {
        'n' => '\n',
        'r' => '\r',
        't' => '\t',
        '0' => '\0',
        'u' => {
            let digits: String = chars.skip(1).take_while(|&c| c != '}').collect();
            char::from_u32(u32::from_str_radix(&digits, 16).ok()?)?
        }
        other => other,
    })
}
