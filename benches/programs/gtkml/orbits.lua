-- Lua twin of orbits.gtkml, for Lua 5.4 and LuaJIT.
local STEPS, COUNT = 600000, 12

local function body(i)
  return { x = i * 7 % 12 - 5.5, y = i * 5 % 12 - 5.25, vx = 0.125 * (i % 3 - 1), vy = 0.25 * (i % 2 - 0.5), mass = 1.0 + i % 4 }
end

local function moved(bodies, own)
  local x, y, ax, ay = own.x, own.y, 0.0, 0.0
  for j = 1, COUNT do
    local other = bodies[j]
    local dx, dy = other.x - x, other.y - y
    local square = dx * dx + dy * dy + 0.5
    local pull = other.mass / (square * square)
    ax, ay = ax + dx * pull, ay + dy * pull
  end
  local vx, vy = own.vx + 0.01 * (ax - 0.1 * x), own.vy + 0.01 * (ay - 0.1 * y)
  return { x = x + 0.01 * vx, y = y + 0.01 * vy, vx = vx, vy = vy, mass = own.mass }
end

local bodies = {}
for i = 1, COUNT do bodies[i] = body(i - 1) end
for _ = 1, STEPS do
  local after = {}
  for i = 1, COUNT do after[i] = moved(bodies, bodies[i]) end
  bodies = after
end
for _, own in ipairs(bodies) do print(string.format("%f %f", own.x, own.y)) end
