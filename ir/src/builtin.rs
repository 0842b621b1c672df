//! The functions that the runtime implements, each declared once.
//!
//! The checker takes names and signatures from this table, the optimiser takes effects, and both
//! tiers call the runtime's function of the same name.

use crate::{Ty, Type};

/// What the rest of the engine knows about a builtin.
#[derive(Debug)]
pub struct Declaration {
    /// Unique: its name in the text form, and the name of its implementation.
    pub id: &'static str,
    /// What programs call it. Several builtins may share a name. One without a name is for the
    /// front end and the library's own source.
    pub name: Option<&'static str>,
    pub params: &'static [(Ty<'static>, Mode)],
    pub result: Ty<'static>,
    pub effects: Effects,
}

/// What a builtin does with an argument.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Mode {
    Read,
    /// Stores it or reuses its memory, and so takes over the reference.
    Keep,
    /// Changes it, like a `ref` parameter: the new version is the instruction's first result.
    /// Only the first parameter can be updated. The builtin sees to it that no other value changes.
    Update,
}

/// A set of things that an instruction may do. Running out of memory is not among them.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Effects(u8);

impl Effects {
    pub const NONE: Effects = Effects(0);
    /// May end the run with an error, depending only on its operands.
    pub const FAILS: Effects = Effects(1);
    /// Reads or writes something outside the program, such as a file or the clock. May also end the
    /// run.
    pub const WORLD: Effects = Effects(2 | 1);
    /// May make a new vertex name, which fixes its place in vertex order. May also fail.
    pub const NAMES: Effects = Effects(4 | 1);
    /// Draws from the random stream, or restarts it. May also fail.
    pub const RANDOM: Effects = Effects(8 | 1);
    pub const ANY: Effects = Effects::WORLD.union(Effects::NAMES).union(Effects::RANDOM);

    pub const fn union(self, other: Effects) -> Effects {
        Effects(self.0 | other.0)
    }

    pub fn includes(self, other: Effects) -> bool {
        self.0 & other.0 == other.0
    }

    /// Whether it depends on something that all threads share, which a parallel loop's body may not.
    pub fn is_shared(self) -> bool {
        !Effects::RANDOM.includes(self)
    }

    /// Whether the same operands always give the same result or the same error.
    pub fn repeats(self) -> bool {
        Effects::FAILS.includes(self)
    }
}

impl Declaration {
    /// Whether the first parameter is [`Mode::Update`].
    pub fn updates(&self) -> bool {
        matches!(self.params.first(), Some((_, Mode::Update)))
    }

    /// The patterns of the instruction's results: the updated argument, then the result.
    pub fn results(&self) -> impl Iterator<Item = Ty<'static>> {
        let updated = self.updates().then(|| self.params[0].0);
        updated.into_iter().chain(Some(self.result).filter(|ty| **ty != Type::Void))
    }
}

impl Builtin {
    /// For one that works on a whole graph or file, what the progress line and the profile call it.
    pub fn task_name(self) -> Option<&'static str> {
        use Builtin::*;
        match self {
            LoadPairs => Some("load"),
            SavePairs => Some("save"),
            GraphOfPositions => Some("graph conversion"),
            Load | SaveGraph | SaveMap | Reverse | Undirected | Subgraph | ToGraph | Edges
            | Rmat | Grid | RandomGraph | Bfs | ShortestPaths | Pagerank | PagerankRounds
            | Components | Communities | Clustering | Triangles | Betweenness | BetweennessFrom => {
                self.declaration().name
            }
            _ => None,
        }
    }
}

const VOID: Ty = &Type::Void;
const INT: Ty = &Type::Int;
const FLOAT: Ty = &Type::Float;
const STRING: Ty = &Type::String;
const VERTEX: Ty = &Type::Vertex;
const EDGE: Ty = &Type::Edge;
const NODE: Ty = &Type::Node;
const FILE: Ty = &Type::File;
const GRAPH: Ty = &Type::Graph;
const T: Ty = &Type::Generic(0);
const K: Ty = &Type::Generic(1);
const LIST: Ty = &Type::List(T);
const KEYS: Ty = &Type::List(K);
/// Matches sets too.
const MAP: Ty = &Type::Map(K, T);
const HEAP: Ty = &Type::Heap(T);
const INTS: Ty = &Type::List(INT);
const FLOATS: Ty = &Type::List(FLOAT);
const STRINGS: Ty = &Type::List(STRING);
const EDGES: Ty = &Type::List(EDGE);
const VERTICES: Ty = &Type::List(VERTEX);
const INT_MAP: Ty = &Type::Map(INT, T);
const NODE_NAMES: Ty = &Type::Map(INT, STRING);
const VERTEX_SET: Ty = &Type::Map(VERTEX, VOID);
const VERTEX_MAP: Ty = &Type::Map(VERTEX, T);
const INT_BY_VERTEX: Ty = &Type::Map(VERTEX, INT);
const FLOAT_BY_VERTEX: Ty = &Type::Map(VERTEX, FLOAT);
const VERTEX_BY_VERTEX: Ty = &Type::Map(VERTEX, VERTEX);

/// Passes the table of builtins to `$callback`, so that the runtime binds exactly these.
///
/// A row is `Variant id ["name"] (mode TYPE, ...) -> RESULT, EFFECTS;`.
#[macro_export]
macro_rules! for_each_builtin {
    ($callback:ident) => {
        $callback! {
            /// Writes a value as `print` shows it, with nothing after it.
            Write write [] (Read T) -> VOID, WORLD;
            /// Writes to standard error.
            WriteError write_error [] (Read STRING) -> VOID, WORLD;
            ToString to_string ["to_string"] (Read T) -> STRING, FAILS;
            /// Whether two values have the same contents.
            Equal equal [] (Read T, Read T) -> INT, NONE;
            /// Whether two containers are one object, and so surely equal. The answer depends on what
            /// has been copied, so it may only decide how a result is found.
            SameObject same_object [] (Read T, Read T) -> INT, NONE;
            /// -1, 0 or 1, in the order of `sort`. Not for aggregates.
            Order order [] (Read T, Read T) -> INT, NONE;
            /// Ends the run with this message.
            Fail fail [] (Read STRING) -> VOID, FAILS;
            /// Does nothing, but marks its block as seldom run. The calls there are not inlined.
            Rare rare [] () -> VOID, FAILS;
            /// Notes that an int sum of a parallel loop has wrapped: its operand number, the key (or
            /// 0), and what was added.
            Carry carry [] (Read INT, Read T, Read INT) -> VOID, WORLD;

            /// Extends the first string in place when nothing else refers to it.
            Concat concat [] (Keep STRING, Read STRING) -> STRING, NONE;
            /// -1, 0 or 1, by code points.
            CompareStrings compare_strings [] (Read STRING, Read STRING) -> INT, NONE;
            StringLength string_length ["len"] (Read STRING) -> INT, NONE;
            /// The code point at that position, from 0. O(1) for ASCII text.
            CharAt char_at [] (Read STRING, Read INT) -> INT, FAILS;
            /// At most that many characters from a position, which may be the string's end.
            Substring substring [] (Read STRING, Read INT, Read INT) -> STRING, FAILS;
            /// The string of one code point.
            CharToString char_to_string [] (Read INT) -> STRING, FAILS;
            /// The characters from a position up to just before another.
            SliceString slice_string [] (Read STRING, Read INT, Read INT) -> STRING, FAILS;
            /// The position of the first occurrence, or -1.
            Find find ["find"] (Read STRING, Read STRING) -> INT, NONE;
            SplitWords split_words ["split"] (Read STRING) -> STRINGS, NONE;
            Split split ["split"] (Read STRING, Read STRING) -> STRINGS, FAILS;
            Join join [] (Read STRINGS, Read STRING) -> STRING, NONE;
            Replace replace ["replace"] (Read STRING, Read STRING, Read STRING) -> STRING, FAILS;
            StartsWith starts_with ["starts_with"] (Read STRING, Read STRING) -> INT, NONE;
            EndsWith ends_with ["ends_with"] (Read STRING, Read STRING) -> INT, NONE;
            Trim trim ["trim"] (Read STRING) -> STRING, NONE;
            Lower lower ["lower"] (Read STRING) -> STRING, NONE;
            Upper upper ["upper"] (Read STRING) -> STRING, NONE;
            /// Each character as a string.
            Characters characters [] (Read STRING) -> STRINGS, NONE;
            MakeEdge make_edge [] (Read STRING, Read INT, Read STRING) -> EDGE, NONE;
            MakeNode make_node [] (Keep STRING, Keep EDGES) -> NODE, NONE;

            Format format ["format"] (Read FLOAT, Read INT) -> STRING, FAILS;
            /// Formats a number as C's `%g` does.
            FormatGeneral format_general [] (Read FLOAT) -> STRING, NONE;
            ParseInt parse_int ["to_int"] (Read STRING) -> INT, FAILS;
            ParseFloat parse_float ["to_float"] (Read STRING) -> FLOAT, FAILS;
            FloatToInt float_to_int ["to_int"] (Read FLOAT) -> INT, FAILS;
            /// A different int for each float, at least 2^52 from zero. Zeros and NaNs count as one.
            FloatKey float_key [] (Read FLOAT) -> INT, NONE;
            FloatRemainder float_remainder [] (Read FLOAT, Read FLOAT) -> FLOAT, NONE;
            Log log ["log"] (Read FLOAT) -> FLOAT, NONE;
            Exp exp ["exp"] (Read FLOAT) -> FLOAT, NONE;
            Pow pow ["pow"] (Read FLOAT, Read FLOAT) -> FLOAT, NONE;
            Log2 log2 ["log2"] (Read FLOAT) -> FLOAT, NONE;
            Log10 log10 ["log10"] (Read FLOAT) -> FLOAT, NONE;
            Sin sin ["sin"] (Read FLOAT) -> FLOAT, NONE;
            Cos cos ["cos"] (Read FLOAT) -> FLOAT, NONE;
            Tan tan ["tan"] (Read FLOAT) -> FLOAT, NONE;
            Asin asin ["asin"] (Read FLOAT) -> FLOAT, NONE;
            Acos acos ["acos"] (Read FLOAT) -> FLOAT, NONE;
            Atan atan ["atan"] (Read FLOAT) -> FLOAT, NONE;
            Atan2 atan2 ["atan2"] (Read FLOAT, Read FLOAT) -> FLOAT, NONE;
            Hypot hypot ["hypot"] (Read FLOAT, Read FLOAT) -> FLOAT, NONE;
            Round round ["round"] (Read FLOAT) -> FLOAT, NONE;
            RandomFloat random_float ["random"] () -> FLOAT, RANDOM;
            RandomInt random_int ["random"] (Read INT) -> INT, RANDOM;
            Seed seed ["seed"] (Read INT) -> VOID, RANDOM;
            /// The next 64 bits of the stream.
            RandomBits random_bits [] () -> INT, RANDOM;
            /// Starts the stream that belongs to those bits and a parallel loop's iteration.
            SeedIteration seed_iteration [] (Read INT, Read INT) -> VOID, RANDOM;

            Arg arg ["arg"] (Read INT) -> STRING, FAILS;
            ArgCount arg_count ["arg_count"] () -> INT, NONE;
            Clock clock ["clock"] () -> FLOAT, WORLD;
            Exit exit ["exit"] (Read INT) -> VOID, WORLD;
            Open open ["fopen"] (Read STRING) -> FILE, WORLD;
            /// The next field, up to the given delimiter.
            ScanString scan_string [] (Read FILE, Read STRING) -> STRING, WORLD;
            ScanInt scan_int [] (Read FILE, Read STRING) -> INT, WORLD;
            ScanFloat scan_float [] (Read FILE, Read STRING) -> FLOAT, WORLD;
            AtEnd at_end ["eof"] (Read FILE) -> INT, WORLD;
            Lines lines ["lines"] (Read STRING) -> STRINGS, WORLD;
            WriteFile write_file ["write"] (Read STRING, Read STRING) -> VOID, WORLD;

            Repeat repeat ["repeat"] (Keep T, Read INT) -> LIST, FAILS;
            Range range ["range"] (Read INT, Read INT) -> INTS, NONE;
            /// Leaves a view if the list is long and shared.
            PushFront push_front [] (Update LIST, Keep T) -> VOID, NONE;
            /// `append` for a list that may be shared, which leaves a view if it is long. Made by a pass.
            Appended appended [] (Keep LIST, Keep T) -> LIST, NONE;
            /// An empty container like the first, from the memory of that site's last. Made by a pass.
            Scratch scratch [] (Read T, Read INT) -> T, NONE;
            /// Makes room for that many more elements.
            Reserve reserve [] (Update LIST, Read INT) -> VOID, NONE;
            ClearList clear_list ["clear"] (Update LIST) -> VOID, NONE;
            ClearHeap clear_heap ["clear"] (Update HEAP) -> VOID, NONE;
            /// Yields the first list, which equals the second from a start on, for that many elements.
            SameAsSlice same_as_slice [] (Keep LIST, Read LIST, Read INT, Read INT) -> LIST, NONE;
            /// Stable. For numbers, strings, vertices, edges (by weight), and lists and aggregates
            /// of those.
            Sort sort ["sort"] (Update LIST) -> VOID, FAILS;
            /// The indices of the elements in the order that `sort` gives them.
            SortedOrder sorted_order [] (Read LIST) -> INTS, FAILS;
            /// Puts the elements in the order of those indices, which are each index once.
            Permute permute [] (Update LIST, Read INTS) -> VOID, NONE;
            /// The elements from an index up to just before another, in constant time.
            Slice slice [] (Keep LIST, Read INT, Read INT) -> LIST, FAILS;
            /// Extends one of the lists, in place when nothing else refers to it. Perhaps a view.
            ConcatLists concat_lists [] (Keep LIST, Keep LIST) -> LIST, NONE;

            /// Does nothing if the key is missing.
            Remove remove ["remove"] (Update MAP, Read K) -> VOID, FAILS;
            /// Adds a key before all others, or moves it there. Only for sets, and not of vertices.
            PutFirst put_first [] (Update MAP, Read K) -> VOID, NONE;
            Clear clear ["clear"] (Update MAP) -> VOID, NONE;
            /// At most that many keys, in iteration order, in time that follows their number.
            FirstKeys first_keys [] (Read MAP, Read INT) -> KEYS, NONE;
            /// The values of the same keys. Not for sets.
            FirstValues first_values [] (Read MAP, Read INT) -> LIST, NONE;
            /// The map from distinct ints to the values beside them.
            Zipped zipped [] (Read LIST, Read INTS) -> INT_MAP, NONE;
            /// The first set's keys that the second has, or if the last operand is 0, that it lacks.
            Sifted sifted [] (Read VERTEX_SET, Read VERTEX_SET, Read INT) -> VERTEX_SET, NONE;
            VertexMap vertex_map ["vertex_map"] (Read GRAPH, Keep T) -> VERTEX_MAP, NONE;
            /// The keys of the greatest values, which must be of a type that `sort` accepts.
            Top top ["top"] (Read MAP, Read INT) -> KEYS, FAILS;

            HeapPush heap_push ["push"] (Update HEAP, Keep T, Read FLOAT) -> VOID, FAILS;
            HeapPop heap_pop ["pop"] (Update HEAP) -> T, FAILS;
            HeapPeek heap_peek ["peek"] (Read HEAP) -> T, FAILS;
            /// Removes the first item of a heap that is not empty. Made by a pass.
            HeapDrop heap_drop [] (Update HEAP) -> VOID, NONE;
            PeekPriority peek_priority ["peek_priority"] (Read HEAP) -> FLOAT, FAILS;

            Vertices vertices ["vertices"] (Read GRAPH) -> VERTICES, NONE;
            NumVertices num_vertices ["num_vertices"] (Read GRAPH) -> INT, NONE;
            NumEdges num_edges ["num_edges"] (Read GRAPH) -> INT, NONE;
            IsDirected is_directed ["is_directed"] (Read GRAPH) -> INT, NONE;
            FindVertex find_vertex ["find_vertex"] (Read GRAPH, Read STRING) -> VERTEX, FAILS;
            HasName has_name ["has_vertex"] (Read GRAPH, Read STRING) -> INT, NONE;
            /// `v in g`.
            HasVertex has_vertex ["has_vertex"] (Read GRAPH, Read VERTEX) -> INT, FAILS;
            Name name ["name"] (Read VERTEX) -> STRING, FAILS;
            VertexPosition vertex_position ["position"] (Read GRAPH, Read VERTEX) -> INT, FAILS;
            HasEdge has_edge ["has_edge"] (Read GRAPH, Read VERTEX, Read VERTEX) -> INT, FAILS;
            Weight weight ["weight"] (Read GRAPH, Read VERTEX, Read VERTEX) -> FLOAT, FAILS;
            /// Perhaps a view. A loop over neighbours, or a read of one, uses `arcs` instead.
            Neighbors neighbors ["neighbors"] (Read GRAPH, Read VERTEX) -> VERTICES, FAILS;
            InNeighbors in_neighbors ["in_neighbors"] (Read GRAPH, Read VERTEX) -> VERTICES, FAILS;
            /// A copy of the neighbours, for a loop that changes the graph.
            OutTargets out_targets [] (Read GRAPH, Read VERTEX) -> VERTICES, FAILS;
            InTargets in_targets [] (Read GRAPH, Read VERTEX) -> VERTICES, FAILS;
            /// The weights that go with `neighbors`.
            OutWeights out_weights [] (Read GRAPH, Read VERTEX) -> FLOATS, FAILS;
            InWeights in_weights [] (Read GRAPH, Read VERTEX) -> FLOATS, FAILS;

            AddName add_name ["add_vertex"] (Update GRAPH, Read STRING) -> VERTEX, NAMES;
            AddVertex add_vertex ["add_vertex"] (Update GRAPH, Read VERTEX) -> VERTEX, FAILS;
            /// Adds the ends too, if the graph lacks them.
            AddEdge add_edge ["add_edge"]
                (Update GRAPH, Read VERTEX, Read VERTEX, Read FLOAT) -> VOID, FAILS;
            RemoveEdge remove_edge ["remove_edge"]
                (Update GRAPH, Read VERTEX, Read VERTEX) -> VOID, FAILS;
            RemoveVertex remove_vertex ["remove_vertex"] (Update GRAPH, Read VERTEX) -> VOID, FAILS;

            Load load ["load"] (Read STRING, Read STRING) -> GRAPH, ANY;
            /// For languages that hold one directed edge per pair. If the last operand is not zero,
            /// every weight must be whole.
            LoadPairs load_pairs [] (Read STRING, Read STRING, Read INT) -> GRAPH, ANY;
            SaveGraph save_graph ["save"] (Read GRAPH, Read STRING) -> VOID, WORLD;
            SaveMap save_map ["save"] (Read MAP, Read STRING) -> VOID, WORLD;
            /// For languages with nodes of their own: each node's name under its key, two keys for
            /// each directed edge, the weights, and the path. It makes no vertex name.
            SavePairs save_pairs []
                (Read NODE_NAMES, Read INTS, Read FLOATS, Read STRING) -> VOID, WORLD;
            Reverse reverse ["reverse"] (Read GRAPH) -> GRAPH, NONE;
            Undirected undirected ["undirected"] (Read GRAPH) -> GRAPH, NONE;
            Subgraph subgraph ["subgraph"] (Read GRAPH, Read VERTEX_SET) -> GRAPH, FAILS;
            ToGraph to_graph ["to_graph"] (Read EDGES) -> GRAPH, NAMES;
            Edges edges ["edges"] (Read GRAPH) -> EDGES, FAILS;
            Rmat rmat ["rmat"] (Read INT, Read INT, Read INT) -> GRAPH, NAMES;
            Grid grid ["grid"] (Read INT, Read INT, Read INT) -> GRAPH, NAMES;
            RandomGraph random_graph ["random_graph"] (Read INT, Read INT, Read INT) -> GRAPH, NAMES;

            /// For languages with graphs of their own: a directed graph on that many vertices, whose
            /// names mean nothing. Its edges are given by the positions of their sources and targets
            /// in vertex order, and their weights if there are any.
            GraphOfPositions graph_of_positions []
                (Read INT, Read INTS, Read INTS, Read FLOATS) -> GRAPH, NAMES;
            Bfs bfs ["bfs"] (Read GRAPH, Read VERTEX) -> INT_BY_VERTEX, FAILS;
            ShortestPaths shortest_paths ["shortest_paths"]
                (Read GRAPH, Read VERTEX) -> FLOAT_BY_VERTEX, FAILS;
            Pagerank pagerank ["pagerank"] (Read GRAPH) -> FLOAT_BY_VERTEX, NONE;
            PagerankRounds pagerank_rounds ["pagerank"]
                (Read GRAPH, Read FLOAT, Read INT) -> FLOAT_BY_VERTEX, FAILS;
            Components components ["components"] (Read GRAPH) -> VERTEX_BY_VERTEX, NONE;
            Communities communities ["communities"]
                (Read GRAPH, Read INT) -> VERTEX_BY_VERTEX, FAILS;
            Clustering clustering ["clustering"] (Read GRAPH) -> FLOAT_BY_VERTEX, NONE;
            Triangles triangles ["triangles"] (Read GRAPH) -> INT, NONE;
            Betweenness betweenness ["betweenness"] (Read GRAPH) -> FLOAT_BY_VERTEX, NONE;
            BetweennessFrom betweenness_from ["betweenness"]
                (Read GRAPH, Read VERTICES) -> FLOAT_BY_VERTEX, FAILS;
        }
    };
}

macro_rules! declare {
    ($(
        $(#[$doc:meta])*
        $variant:ident $id:ident [$($name:literal)?]
            ($($mode:ident $param:ident),*) -> $result:ident, $effects:ident;
    )*) => {
        /// A function that the runtime implements.
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
        pub enum Builtin {
            $($(#[$doc])* $variant,)*
        }

        impl Builtin {
            pub const ALL: &[Builtin] = &[$(Builtin::$variant,)*];

            pub fn declaration(self) -> &'static Declaration {
                static DECLARATIONS: &[Declaration] = &[$(Declaration {
                    id: stringify!($id),
                    name: declare!(@name $($name)?),
                    params: &[$(($param, Mode::$mode)),*],
                    result: $result,
                    effects: Effects::$effects,
                },)*];
                &DECLARATIONS[self as usize]
            }
        }
    };
    (@name) => { None };
    (@name $name:literal) => { Some($name) };
}

for_each_builtin!(declare);
