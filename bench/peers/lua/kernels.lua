-- The algorithms of ../../kernels for LuaJIT, over FFI arrays and with no checks.
--
-- GAL's ints are `int32_t` here: LuaJIT boxes 64-bit integers whenever a trace ends.

local arrays = require("arrays")
local bit = require("bit")
local ffi = require("ffi")

ffi.cdef([[
typedef struct { int32_t start, size, capacity; } Block;
typedef struct __attribute__((packed)) { int32_t target; double weight; } Arc;
]])

local filled, uninitialized = arrays.filled, arrays.uninitialized
local INF = math.huge
local ARC_BYTES = ffi.sizeof("Arc")

---@class Graph
---@field size integer
---@field offsets ffi.cdata*
---@field targets ffi.cdata*
---@field weights ffi.cdata*

---@type table<string, fun(g: Graph, ...: number): any>
local kernels = {}

function kernels.hops_from(g, source)
    local offsets, targets = g.offsets, g.targets
    local depth, queue = filled("int32_t", g.size, -1), uninitialized("int32_t", g.size)
    depth[source], queue[0] = 0, source
    local head, tail = 0, 1
    while head < tail do
        local u = queue[head]
        head = head + 1
        local below = depth[u] + 1
        for arc = offsets[u], offsets[u + 1] - 1 do
            local v = targets[arc]
            if depth[v] < 0 then
                depth[v], queue[tail] = below, v
                tail = tail + 1
            end
        end
    end
    return depth
end

function kernels.relax_edges(g, spacing)
    local offsets, targets, weights = g.offsets, g.targets, g.weights
    local distance = filled("double", g.size, INF)
    for source = 0, g.size - 1, spacing do distance[source] = 0 end
    repeat
        local changed = false
        for u = 0, g.size - 1 do
            local so_far = distance[u]
            if so_far ~= INF then
                for arc = offsets[u], offsets[u + 1] - 1 do
                    local v, through_u = targets[arc], so_far + weights[arc]
                    if through_u < distance[v] then distance[v], changed = through_u, true end
                end
            end
        end
    until not changed
    return distance
end

-- The heap is binary and counts from 1: each further branch would be another trace.
---@type fun(priorities: ffi.cdata*, items: ffi.cdata*, hole: integer, priority: number, v: integer)
local function sift_up(priorities, items, hole, priority, v)
    local parent = bit.rshift(hole, 1)
    while priorities[parent] > priority do
        priorities[hole], items[hole] = priorities[parent], items[parent]
        hole, parent = parent, bit.rshift(parent, 1)
    end
    priorities[hole], items[hole] = priority, v
end

---@type fun(priorities: ffi.cdata*, items: ffi.cdata*, size: integer)
local function drop_least(priorities, items, size)
    local hole, child = 1, 2
    while child < size do
        if priorities[child + 1] < priorities[child] then child = child + 1 end
        priorities[hole], items[hole] = priorities[child], items[child]
        hole, child = child, bit.lshift(child, 1)
    end
    sift_up(priorities, items, hole, priorities[size], items[size])
end

function kernels.distances_from(g, source)
    local offsets, targets, weights = g.offsets, g.targets, g.weights
    local distance = filled("double", g.size, INF)
    local priorities = uninitialized("double", offsets[g.size] + 2)
    local items = uninitialized("int32_t", offsets[g.size] + 2)
    distance[source], priorities[0], priorities[1], items[1] = 0, -INF, 0, source
    local size = 1
    while size > 0 do
        local reached_at, u = priorities[1], items[1]
        drop_least(priorities, items, size)
        size = size - 1
        if reached_at <= distance[u] then
            for arc = offsets[u], offsets[u + 1] - 1 do
                local v, through_u = targets[arc], reached_at + weights[arc]
                if through_u < distance[v] then
                    distance[v], size = through_u, size + 1
                    sift_up(priorities, items, size, through_u, v)
                end
            end
        end
    end
    return distance
end

function kernels.ranks(g, damping, rounds)
    local n, offsets, targets = g.size, g.offsets, g.targets
    local rank, share = filled("double", n, 1 / n), uninitialized("double", n)
    local base = (1 - damping) / n
    for _ = 1, rounds do
        for u = 0, n - 1 do share[u] = rank[u] / (offsets[u + 1] - offsets[u]) end
        for u = 0, n - 1 do
            local received = 0
            for arc = offsets[u], offsets[u + 1] - 1 do
                received = received + share[targets[arc]]
            end
            rank[u] = base + damping * received
        end
    end
    return rank
end

---@type fun(parent: ffi.cdata*, v: integer): integer
local function find(parent, v)
    while parent[v] ~= v do
        parent[v] = parent[parent[v]]
        v = parent[v]
    end
    return v
end

function kernels.tree_sizes(g)
    local n, offsets, targets = g.size, g.offsets, g.targets
    local parent, size = uninitialized("int32_t", n), filled("int32_t", n, 1)
    for v = 0, n - 1 do parent[v] = v end
    for u = 0, n - 1 do
        for arc = offsets[u], offsets[u + 1] - 1 do
            local a, b = find(parent, u), find(parent, targets[arc])
            if a ~= b then
                if size[a] < size[b] then a, b = b, a end
                parent[b], size[a] = a, size[a] + size[b]
            end
        end
    end
    return size
end

function kernels.core_numbers(g)
    local n, offsets, targets = g.size, g.offsets, g.targets
    local alive, core = filled("uint8_t", n, 1), uninitialized("int32_t", n)
    local remaining, doomed = uninitialized("int32_t", n), uninitialized("int32_t", n)
    local links = uninitialized("int32_t", n)
    for v = 0, n - 1 do remaining[v], links[v] = v, offsets[v + 1] - offsets[v] end
    local k, count = 0, n
    while count > 0 do
        local kept, pending = 0, 0
        for i = 0, count - 1 do
            local v = remaining[i]
            if alive[v] == 1 then
                remaining[kept], kept = v, kept + 1
                if links[v] <= k then doomed[pending], pending = v, pending + 1 end
            end
        end
        while pending > 0 do
            pending = pending - 1
            local u = doomed[pending]
            alive[u], core[u] = 0, k
            for arc = offsets[u], offsets[u + 1] - 1 do
                local v = targets[arc]
                if alive[v] == 1 then
                    links[v] = links[v] - 1
                    if links[v] == k then doomed[pending], pending = v, pending + 1 end
                end
            end
        end
        k, count = k + 1, kept
    end
    return core
end

-- Keeps a stack of its own, because LuaJIT's holds only 65,500 values.
function kernels.postorder(g)
    local n, offsets, targets = g.size, g.offsets, g.targets
    local seen, finished = filled("uint8_t", n, 0), uninitialized("int32_t", n)
    local path, next_arcs = uninitialized("int32_t", n), uninitialized("int32_t", n)
    local count = 0
    for root = 0, n - 1 do
        local top = -1
        if seen[root] == 0 then
            top, seen[root], path[0], next_arcs[0] = 0, 1, root, offsets[root]
        end
        while top >= 0 do
            local u, arc = path[top], next_arcs[top]
            local stop = offsets[u + 1]
            while arc < stop and seen[targets[arc]] == 1 do arc = arc + 1 end
            if arc < stop then
                local v = targets[arc]
                next_arcs[top], top = arc + 1, top + 1
                seen[v], path[top], next_arcs[top] = 1, v, offsets[v]
            else
                finished[count], count, top = u, count + 1, top - 1
            end
        end
    end
    return finished
end

function kernels.sampled_betweenness(g, sources)
    local n, offsets, targets = g.size, g.offsets, g.targets
    local score, paths = filled("double", n, 0), uninitialized("double", n)
    local dependency = uninitialized("double", n)
    local depth, order = uninitialized("int32_t", n), uninitialized("int32_t", n)
    for sample = 1, sources do
        local source = math.floor(sample * n / (sources + 1))
        for v = 0, n - 1 do depth[v], paths[v], dependency[v] = -1, 0, 0 end
        depth[source], paths[source], order[0] = 0, 1, source
        local head, reached = 0, 1
        while head < reached do
            local u = order[head]
            head = head + 1
            local below, paths_to_u = depth[u] + 1, paths[u]
            for arc = offsets[u], offsets[u + 1] - 1 do
                local v = targets[arc]
                if depth[v] < 0 then
                    depth[v], paths[v], order[reached] = below, paths_to_u, v
                    reached = reached + 1
                elseif depth[v] == below then
                    paths[v] = paths[v] + paths_to_u
                end
            end
        end

        for i = reached - 1, 1, -1 do
            local u = order[i]
            local above, per_path = depth[u] - 1, (1 + dependency[u]) / paths[u]
            for arc = offsets[u], offsets[u + 1] - 1 do
                local v = targets[arc]
                if depth[v] == above then dependency[v] = dependency[v] + paths[v] * per_path end
            end
            score[u] = score[u] + dependency[u]
        end
    end
    return score
end

function kernels.count_triangles(g)
    local n, offsets, targets = g.size, g.offsets, g.targets
    local starts, higher = filled("int32_t", n + 1, 0), uninitialized("int32_t", offsets[n] / 2)
    local used = 0
    for u = 0, n - 1 do
        local rank = (offsets[u + 1] - offsets[u]) * n + u
        for arc = offsets[u], offsets[u + 1] - 1 do
            local v = targets[arc]
            if rank < (offsets[v + 1] - offsets[v]) * n + v then
                higher[used], used = v, used + 1
            end
        end
        starts[u + 1] = used
    end

    -- Adding up marks takes no branch, which would leave the trace.
    local marked, count = filled("uint8_t", n, 0), 0
    for u = 0, n - 1 do
        local first, last = starts[u], starts[u + 1] - 1
        for arc = first, last do marked[higher[arc]] = 1 end
        for arc = first, last do
            local v = higher[arc]
            for onward = starts[v], starts[v + 1] - 1 do count = count + marked[higher[onward]] end
        end
        for arc = first, last do marked[higher[arc]] = 0 end
    end
    return count
end

-- A vertex's arcs are one block of a pool, and move to a larger block when it is full.
function kernels.turn_around(g)
    local n, offsets, targets, weights = g.size, g.offsets, g.targets, g.weights
    local blocks, pool = uninitialized("Block", n), uninitialized("Arc", 4 * offsets[n])
    ffi.fill(blocks, n * ffi.sizeof("Block"))
    local used = 0
    for u = 0, n - 1 do
        for arc = offsets[u], offsets[u + 1] - 1 do
            local v = targets[arc]
            local size = blocks[v].size
            if size == blocks[v].capacity then
                ffi.copy(pool + used, pool + blocks[v].start, size * ARC_BYTES)
                blocks[v].start, blocks[v].capacity = used, math.max(4, 2 * size)
                used = used + blocks[v].capacity
            end
            local slot = blocks[v].start + size
            pool[slot].target, pool[slot].weight, blocks[v].size = u, weights[arc], size + 1
        end
    end
    return { blocks = blocks, pool = pool }
end

return kernels
