// The rules of `flow/pacer.ts` and `flow/traffic.ts` in Lua, where they see the requests of all processes.
// They work on `now`, the table `pace` and the sorted set `traffic`, which holds by time the requests not refused.
import {
  FUTILE_CUTS,
  LONGEST_WINDOW_MS,
  REFUSALS_TO_HOLD,
  SHORTEST_WINDOW_MS,
  SMALLEST_SAMPLE,
} from "../flow/pacer.js";

export const LEARNING = `
local function passed(from, to)
  local cost = 0
  for _, member in ipairs(redis.call('ZRANGEBYSCORE', traffic, from, to - 0.01)) do
    cost = cost + string.match(member, ':(.*)')
  end
  return cost
end

local function goodput(span, to)
  local oldest = tonumber(redis.call('ZRANGE', traffic, 0, 0, 'WITHSCORES')[2]) or 0
  local from = math.max(to - span, pace.openedAt or 0, oldest)
  local cost = passed(from, to)
  return cost > 0 and cost / (to - from) or nil
end

local function nextWholeSecond(after)
  local start = pace.openBy or now
  return start + (math.floor((after - start) / 1000) + 1) * 1000
end

local function windowMs() return pace.windowMs or ${SHORTEST_WINDOW_MS} end

local function setWindow(ms)
  pace.windowMs = math.min(math.max(ms, ${SHORTEST_WINDOW_MS}), ${LONGEST_WINDOW_MS})
end

local function windowsSinceCut(at)
  if not pace.limit then return math.huge end
  return math.max(0, at - pace.cutAt) / math.max(windowMs(), ${SMALLEST_SAMPLE} / pace.limit)
end

local function learnedRate()
  if not pace.limit then return math.huge end
  local windows = windowsSinceCut(now)
  return pace.limit * (0.99 + 0.015 * windows + (windows / 3) ^ 9)
end

local function cut(limit, burst)
  pace.earlyCuts = burst.early and (pace.earlyCuts or 0) + 1 or 0
  if pace.earlyCuts == 1 then pace.limitBefore = pace.limit end
  if pace.earlyCuts >= ${FUTILE_CUTS} and limit < 0.9 * pace.limitBefore then
    pace.earlyCuts, limit = 0, 2 * pace.limitBefore
  end
  pace.limit, pace.cutAt = limit, now
end

local function windowRate(burst, openedAt)
  local waited, cycle = openedAt - burst.first, openedAt - (pace.openedAt or burst.first)
  if pace.limit and burst.toldToWait and cycle > 2 * waited then
    setWindow(4 * waited)
    return 0.96 * (goodput(${SHORTEST_WINDOW_MS}, burst.first) or pace.limit)
  end
  local span = math.min(cycle, pace.limit and math.max(windowMs(), 2.5 * waited) or ${LONGEST_WINDOW_MS})
  local rate = goodput(span, openedAt)
  if not rate or waited < span / 4 then return rate or pace.limit end
  local whole = math.floor(span / 1000 + 0.5) * 1000
  local window = whole > 0 and math.abs(span - whole) < 400 and whole or span
  setWindow(window)
  return rate * span / window
end

local function trickle(burst)
  local cost, span = passed(burst.first, burst.last), burst.last - burst.first
  return cost >= 3 * burst.cost and span < 200 and cost / span or nil
end

-- Whatever is granted after a hold begins is a probe.
local function isProbe(request)
  return pace.burst and pace.burst.heldAfter and request.id > pace.burst.heldAfter
end

local function hold(burst)
  if not burst.heldAfter then burst.heldAfter, burst.probeAt = pace.requests, now end
end

local function graze(burst)
  local gap = burst.cost / pace.limit
  if gap > 100 then pace.nextAt = math.min(pace.nextAt, burst.first + gap / 4) end
  local seen = goodput(math.max(windowMs(), ${SMALLEST_SAMPLE} * gap), burst.first)
  cut(math.min(learnedRate(), seen or pace.limit), burst)
end

local function burstOf(request, toldToWait)
  local current = pace.burst
  if request.at < (pace.cutAt or 0) then return current end
  if current and (current.heldAfter or passed(current.last, now) == 0) then return current end
  local early = windowsSinceCut(request.at) < 1
  local burst = { first = request.at, last = request.at, cost = request.cost, refusals = 0, early = early, toldToWait = toldToWait }
  if toldToWait or not pace.limit then hold(burst) else graze(burst) end
  pace.burst = burst
  return burst
end

local function admitted(request)
  if not isProbe(request) then return end
  local burst = pace.burst
  local second = nextWholeSecond(request.at) - 1000
  local openedAt = second > burst.last and second or (burst.last + request.at) / 2
  cut(trickle(burst) or windowRate(burst, openedAt), burst)
  pace.openedAt, pace.openBy, pace.nextAt, pace.burst = openedAt, openedAt, request.at, nil
end

local function refused(request, toldToWait)
  local burst = burstOf(request, toldToWait)
  if not burst then return end
  burst.first, burst.last = math.min(burst.first, request.at), math.max(burst.last, request.at)
  burst.refusals = burst.refusals + 1
  if burst.refusals >= ${REFUSALS_TO_HOLD} then hold(burst) end
  if not isProbe(request) then return end
  local backoff = math.max(60, 0.35 * (request.at - burst.first))
  burst.probeAt = math.min(request.at + backoff, nextWholeSecond(request.at) + 5)
end`;
