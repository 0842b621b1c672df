-- Times one LuaJIT kernel. ../../README.md has the protocol.
--
--     luajit main.lua KERNEL GRAPH REPETITIONS [LOADED-PIPE FINISHED-PIPE]

package.path = arg[0]:gsub("main%.lua$", "?.lua;") .. package.path

local arrays = require("arrays")
local ffi = require("ffi")
local kernels = require("kernels")

ffi.cdef([[
typedef struct { long seconds, nanoseconds; } Time;
int clock_gettime(int clock, Time *time);
]])

---@return number
local function now()
    local monotonic, time = 1, ffi.new("Time")
    ffi.C.clock_gettime(monotonic, time)
    return tonumber(time.seconds) + tonumber(time.nanoseconds) / 1e9
end

---@param path string
---@return Graph
local function load_graph(path)
    local file = assert(io.open(path, "rb"))
    local function read_array(element, count)
        local array = ffi.new(element .. "[?]", count)
        local bytes = assert(file:read(ffi.sizeof(array)))
        assert(#bytes == ffi.sizeof(array), "the graph file is cut short")
        ffi.copy(array, bytes, #bytes)
        return array
    end
    local counts = read_array("int32_t", 2)
    local g = { size = counts[0] }
    g.offsets = read_array("int32_t", g.size + 1)
    g.targets = read_array("int32_t", counts[1])
    g.weights = read_array("double", counts[1])
    file:close()
    return g
end

local g = load_graph(arg[2])

---@type fun(v: integer): integer
local function degree(v) return g.offsets[v + 1] - g.offsets[v] end

local source = 0
for v = 0, g.size - 1 do
    if degree(v) > degree(source) then source = v end
end

---@alias Answer fun(result: any): number[]

---@type Answer
local function by_degree(result)
    local count, total = 0, 0
    for v = 0, g.size - 1 do
        if result[v] >= 0 and result[v] < math.huge then
            count, total = count + 1, total + result[v] * degree(v)
        end
    end
    return { count, total }
end

---@type Answer
local function by_position(order)
    local total = 0
    for i = 0, g.size - 1 do total = total + i * degree(order[i]) end
    return { g.size, total }
end

---@type Answer
local function by_arc(built)
    local count, total = 0, 0
    for u = 0, g.size - 1 do
        local block = built.blocks[u]
        for slot = block.start, block.start + block.size - 1 do
            local arc = built.pool[slot]
            count, total = count + 1, total + arc.weight * degree(arc.target)
        end
    end
    return { count, total }
end

---@param pipe string?
local function wait_for_driver(pipe)
    if pipe then
        for _ in io.lines(pipe) do end
    end
end

-- Each kernel's answer, its function, and its arguments after the graph.
local cases = {
    bfs_sparse = { by_degree, kernels.hops_from, source },
    bfs_dense = { by_degree, kernels.hops_from, source },
    bellman_ford = { by_degree, kernels.relax_edges, 293 },
    dijkstra = { by_degree, kernels.distances_from, source },
    pagerank = { by_degree, kernels.ranks, 0.85, 20 },
    union_find = { by_degree, kernels.tree_sizes },
    kcore = { by_degree, kernels.core_numbers },
    dfs = { by_position, kernels.postorder },
    brandes = { by_degree, kernels.sampled_betweenness, 3 },
    triangles = { function(count) return { count } end, kernels.count_triangles },
    build = { by_arc, kernels.turn_around },
}
local case = assert(cases[arg[1]], "no kernel has that name")
local answer, kernel = case[1], case[2]

wait_for_driver(arg[4])
for _ = 1, tonumber(arg[3]) do
    local start = now()
    local result = kernel(g, unpack(case, 3))
    io.write(("seconds %.9f\nanswer"):format(now() - start))
    for _, number in ipairs(answer(result)) do io.write((" %.17g"):format(number)) end
    io.write("\n")
    arrays.free_all()
end
wait_for_driver(arg[5])
