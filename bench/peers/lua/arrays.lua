-- FFI arrays, indexed from 0.

local ffi = require("ffi")

ffi.cdef([[
void *malloc(size_t size);
void free(void *block);
]])

local arrays = {}

-- Arrays that the kernel being timed has made. A finalizer would not do, because compiled code
-- can keep using an array's address after the collector has seen its last reference.
local made = {}

--- Room that is not cleared.
---@param element string
---@param count integer
---@return ffi.cdata*
function arrays.uninitialized(element, count)
    local block = ffi.C.malloc(count * ffi.sizeof(element))
    assert(block ~= nil, "out of memory")
    made[#made + 1] = block
    return ffi.cast(element .. " *", block)
end

---@param element string
---@param count integer
---@param value number
---@return ffi.cdata*
function arrays.filled(element, count, value)
    local array = arrays.uninitialized(element, count)
    for i = 0, count - 1 do array[i] = value end
    return array
end

function arrays.free_all()
    for _, block in ipairs(made) do ffi.C.free(block) end
    made = {}
end

return arrays
