// Learns a quota from the refusals that all processes meet: Lua that works on `now`, the table `pace` and the sorted set
// `traffic`, which holds by time the requests not refused. It follows `pacer.ts`, but busy processes send in clumps
// and report late, so it trusts only what passed over a whole window, and is slower to hold everyone.
import { MAX_WINDOW_MS, MIN_SAMPLE, MIN_WINDOW_MS, REFUSALS_TO_HOLD } from "./pacer.js";

/** A shorter run of refusals may be one clump that grazed the limit. */
const RUN_TO_HOLD_MS = 40;
/** Refusals this close together, for at least that long, come from a meter that stays empty. */
const SPELL = { gapMs: 100, leastMs: 150 };

export const LEARNING = `
local function goodput(from, to)
  local count = redis.call('ZCOUNT', traffic, from, to - 0.01)
  return count > 0 and count * pace.meanCost / (to - from) or nil
end

-- Never before the last long wait, nor before what is remembered.
local function earliest(from)
  return math.max(from, pace.openedAt or 0, tonumber(redis.call('ZRANGE', traffic, 0, 0, 'WITHSCORES')[2]) or 0)
end

local function nextWholeSecond(after)
  local start = pace.openBy or now
  return start + (math.floor((after - start) / 1000) + 1) * 1000
end

local function setWindow(ms)
  pace.windowMs = math.min(math.max(ms, ${MIN_WINDOW_MS}), ${MAX_WINDOW_MS})
end

local function sampleMs()
  return math.max(pace.windowMs or ${MIN_WINDOW_MS}, ${MIN_SAMPLE} / pace.limit)
end

local function learnedRate()
  if not pace.limit then return math.huge end
  local windows = math.max(0, now - pace.cutAt) / sampleMs()
  return pace.limit * (0.99 + 0.015 * windows + (windows / 3) ^ 9)
end

-- When the pace has long been falling and the refusals go on, it is not their cause.
local function unlessFutile(limit)
  if now - pace.cutAt > 2 * sampleMs() then pace.cutsSince, pace.settled = now, nil end
  if now - (pace.cutsSince or now) > 3 * sampleMs() then pace.settled = pace.settled or limit end
  if not pace.settled or limit > 0.85 * pace.settled then return limit end
  limit, pace.cutsSince, pace.settled = 2 * pace.settled, now, nil
  return limit
end

local function cut(to)
  local from, limit = earliest(to - sampleMs()), math.max(pace.limit, learnedRate())
  if to - from > sampleMs() / 2 then limit = math.min(limit, goodput(from, to) or limit) end
  pace.limit, pace.cutAt = unlessFutile(limit), now
end

-- A bucket's savings make the last window look better than its rate, which shows once it is empty.
local function heedSpell(at)
  local spell = pace.spell
  if not spell or at > spell.last + ${SPELL.gapMs} then spell = { first = at, last = at } end
  spell.last = math.max(spell.last, at)
  pace.spell = spell
  if at - spell.first < ${SPELL.leastMs} then return end
  pace.limit = math.min(pace.limit, math.max(0.9 * pace.limit, goodput(spell.first, at) or pace.limit))
end

-- A meter that refills by the window shows its rate only over the spending and the wait together.
local function reopen(run, openedAt)
  local waited, cycle = openedAt - run.first, openedAt - (pace.openedAt or run.first)
  if pace.limit and run.toldToWait and cycle > 2 * waited then
    setWindow(4 * waited)
    pace.limit = 0.96 * (goodput(earliest(run.first - ${MIN_WINDOW_MS}), run.first) or pace.limit)
  elseif pace.limit and waited < sampleMs() / 3 then
    return cut(openedAt)
  else
    local from = earliest(openedAt - (pace.limit and math.max(sampleMs(), 2.5 * waited) or ${MAX_WINDOW_MS}))
    local span, rate = openedAt - from, goodput(from, openedAt)
    if not rate then return end
    local whole = math.max(1, math.floor(span / 1000 + 0.5)) * 1000
    local window = span - whole < 400 and whole - span < 400 and whole or math.max(span, 1000)
    if waited >= span / 4 then setWindow(window) end
    pace.limit = rate * span / window
  end
  pace.openedAt, pace.cutAt, pace.cutsSince, pace.settled = openedAt, now, now, nil
end

-- Whatever is granted after a hold begins is a probe.
local function isProbe(request)
  return pace.run and pace.run.heldAfter and request.id > pace.run.heldAfter
end

local function admitted(request)
  local run = pace.run
  if isProbe(request) then
    local second = nextWholeSecond(request.at) - 1000
    local openedAt = second > run.last and second or (run.last + request.at) / 2
    reopen(run, openedAt)
    pace.openBy, pace.nextAt, pace.resumedAfter, pace.run = openedAt, request.at, pace.requests, nil
  elseif run and not run.heldAfter and request.at > run.first then
    pace.run = nil
  end
end

local function refused(request, toldToWait)
  if request.id <= (pace.resumedAfter or 0) then return end
  local run = pace.run or { first = request.at, last = request.at, refusals = 0 }
  run.first, run.last = math.min(run.first, request.at), math.max(run.last, request.at)
  run.refusals, run.toldToWait = run.refusals + 1, run.toldToWait or toldToWait
  pace.run = run
  if isProbe(request) then
    local backoff = math.max(60, 0.35 * (request.at - run.first))
    run.probeAt = math.min(request.at + backoff, nextWholeSecond(request.at) + 5)
  elseif run.heldAfter then
    return
  elseif toldToWait or not pace.limit or run.refusals >= ${REFUSALS_TO_HOLD} and run.last - run.first >= ${RUN_TO_HOLD_MS} then
    run.heldAfter, run.probeAt = pace.requests, now
  else
    -- At a slow pace, a whole turn is too much to lose for having come a moment early.
    local gap = request.cost / pace.limit
    if gap > 100 then pace.nextAt = math.min(pace.nextAt, request.at + gap / 4) end
    cut(run.last)
    heedSpell(request.at)
  end
end`;
