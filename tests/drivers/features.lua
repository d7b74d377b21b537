-- Errors, coroutines, patterns, sorting and the collector. `scale` multiplies the work.

local function risky(depth)
  if depth == 0 then error({ code = 7 }) end
  return 1 + risky(depth - 1)
end
local caught = 0
for round = 1, 300 * scale do
  local ok, problem = pcall(risky, round % 20)
  if not ok then caught = caught + problem.code end
end
print("errors", caught, select(2, pcall(string.rep)), xpcall(function() return {} + 1 end, string.upper))
print("syntax", load("return 1 +"))
do
  local closed = {}
  pcall(function()
    local _ <close> = setmetatable({}, { __close = function(_, why) closed[#closed + 1] = why end })
    error("unwinding", 0)
  end)
  print("closed", closed[1])
end

local function numbers(limit)
  return coroutine.wrap(function()
    for number = 2, limit do coroutine.yield(number) end
  end)
end
local function without_multiples(source, prime)
  return coroutine.wrap(function()
    for number in source do
      if number % prime ~= 0 then coroutine.yield(number) end
    end
  end)
end
local primes = 0
for _ = 1, scale do
  local source = numbers(200)
  for prime in function() return source() end do
    primes, source = primes + prime, without_multiples(source, prime)
  end
end
print("coroutines", primes, coroutine.resume(coroutine.create(function() error("inside", 0) end)))

local seed = 12345
local function random(below)
  seed = (seed * 1103515245 + 12345) % 2147483648
  return seed // 65536 % below
end
local words = {}
for index = 1, 1500 * scale do
  local letters = {}
  for at = 1, 2 + random(6) do letters[at] = string.char(97 + random(9)) end
  words[index] = table.concat(letters) .. (index % 7 == 0 and "=" .. index or "")
end
local text, sum = table.concat(words, " "), 0
for name, value in text:gmatch("(%a+)=(%d+)") do sum = sum + #name * value end
local swapped, count = text:gsub("%f[%a](%a)(%a+)", "%2%1")
print("patterns", sum, count, swapped:sub(1, 40), ("f(a(b)c)d"):match("%b()"), ("%5.2f %q %x"):format(math.pi, "a\n", 255))

table.sort(words, function(left, right) return #left < #right or #left == #right and left > right end)
print("sorting", words[1], words[#words // 2], words[#words])

local function tree(depth)
  if depth == 0 then return {} end
  return { tree(depth - 1), tree(depth - 1) }
end
local function size(node) return node[1] and 1 + size(node[1]) + size(node[2]) or 1 end
local weak, finalised, nodes = setmetatable({}, { __mode = "k" }), 0, 0
for _, mode in ipairs({ "generational", "incremental" }) do
  collectgarbage(mode)
  for round = 1, 10 * scale do
    local root = setmetatable(tree(8), { __gc = function() finalised = finalised + 1 end })
    weak[root], nodes = round, nodes + size(root)
  end
end
collectgarbage()
collectgarbage()
print("collector", nodes, finalised, next(weak))

local function fibonacci(n) return n < 2 and n or fibonacci(n - 1) + fibonacci(n - 2) end
local area = 0.0
for step = 1, 5000 * scale do area = area + math.sqrt(step) / (step % 13 + 1) end
for _ = 1, scale do nodes = fibonacci(18) end
print("numbers", nodes, area, 7 // 0.0, math.maxinteger + 1, string.unpack("<i2d", string.pack("<i2d", -2, 0.5)), utf8.char(955))
