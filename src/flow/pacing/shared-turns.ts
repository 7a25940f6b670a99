// The one script behind a shared pace: it hears what became of a process's requests, and grants its next ones.
// Nothing in it belongs to a process, so one may come or go at any moment.
import type { Rate } from "../../options/parsers.js";
import { LUA_NOW } from "../../util/redis.js";
import { CATCH_UP_MS } from "./ceiling.js";
import { LEARNING } from "./shared-learning.js";
import { MAX_HISTORY } from "./traffic.js";

/** Leave to send one request. `at` is on Redis's clock. */
export interface Grant {
  id: number;
  at: number;
  cost: number;
}

export interface Report extends Grant {
  fate: "admitted" | "refused" | "unused";
  pauseMs: number;
}

export interface GrantRequest {
  /** The stated ceilings, and the gap that spreads one unit of cost evenly. */
  windows: Rate[];
  gapMs: number;
  reports: Report[];
  /** `inLine`: it was told to wait for its turn, and did. */
  wish?: { cost: number; count: number; inLine: boolean };
}

/** Times are on Redis's clock. `askAt` comes with a wish that is not granted; `held` says that refusals are the cause. */
export type GrantReply = [
  now: number,
  pausedUntil: number,
  grants: [id: number, at: number][],
  askAt?: number,
  held?: 0 | 1,
];

/** Grants reach no further ahead, so that a refusal or a pause stops all processes at once. */
const HORIZON_MS = 20;
/** Each window is taken to be this much longer: a grant is used a little late, and the request has yet to travel. */
export const SLACK_MS = 40;
/** A probe's process may have died. */
const PROBE_MS = 1000;
/** A refund moves every later entry of the log, which must stay cheap. */
const MAX_RENUMBERED = 200;
const IDLE_MS = 600_000;
/**
 * A slow start, so that the first overshoot is the same for any number of processes. Each request takes a credit, and
 * its return gives back a little more. Time makes up for those that never return.
 */
const CREDIT = { first: 32, most: 64, back: 1.125, eachMs: 0.032 };

/** KEYS: the pace's state, its traffic, and its log of times by the running total of cost. ARGV: a `GrantRequest`. */
export const TURNS = `${LUA_NOW}
local state, traffic, log = unpack(KEYS)
local question = cjson.decode(ARGV[1])
local stored = redis.call('GET', state)
local pace = stored and cmsgpack.unpack(stored)
  or { requests = 0, nextAt = 0, pausedUntil = 0, credit = ${CREDIT.first}, seenAt = now, lanes = {}, keepCost = 0, keepMs = ${IDLE_MS} }
${LEARNING}

-- Processes that state the same ceilings are spread evenly, and stand in one line.
local laneName = ''
for _, window in ipairs(question.windows) do
  laneName = laneName .. window.count .. '/' .. window.perMs .. ' '
  pace.keepCost = math.max(pace.keepCost, window.count)
  pace.keepMs = math.max(pace.keepMs, window.perMs + ${SLACK_MS})
end
local lane = pace.lanes[laneName] or { nextAt = now, lineEnd = 0 }
pace.lanes[laneName] = lane

local function logEntry(id, at) return id .. ':' .. at end

-- In a long window, a turn is too much to lose for having come late.
local function refund(report)
  if report.id == pace.requests then
    lane.nextAt, pace.nextAt = math.min(lane.nextAt, now), math.min(pace.nextAt, now)
  end
  if isProbe(report) then pace.run.probeAt = now end
  local entry = logEntry(report.id, report.at)
  local total = redis.call('ZSCORE', log, entry)
  if not total or redis.call('ZCOUNT', log, total, '+inf') > ${MAX_RENUMBERED} then return end
  redis.call('ZREM', log, entry)
  for _, later in ipairs(redis.call('ZRANGEBYSCORE', log, total, '+inf')) do
    redis.call('ZINCRBY', log, -report.cost, later)
  end
end

local function hear(report)
  if report.fate ~= 'admitted' then redis.call('ZREM', traffic, report.id) end
  if report.pauseMs > 0 then pace.pausedUntil = math.max(pace.pausedUntil, now + report.pauseMs) end
  pace.credit = pace.credit + (report.fate == 'admitted' and ${CREDIT.back} or 1)
  if report.fate == 'unused' then return refund(report) end
  pace.openBy = pace.openBy or now
  if report.fate == 'admitted' then admitted(report) else refused(report, report.pauseMs > 0) end
end

local function ceilingAt(total, cost)
  local at = 0
  for _, window in ipairs(question.windows) do
    local mustExpire = math.min(total + cost - window.count, total)
    local entry = mustExpire > 0 and redis.call('ZRANGEBYSCORE', log, mustExpire, '+inf', 'LIMIT', 0, 1)[1]
    if entry then at = math.max(at, string.match(entry, ':(.*)') + window.perMs + ${SLACK_MS}) end
  end
  return at
end

local function record(at, cost, total)
  pace.requests = pace.requests + 1
  pace.credit = pace.credit - 1
  pace.openedAt = pace.openedAt or at
  redis.call('ZADD', traffic, at, pace.requests)
  pace.meanCost = 0.9 * (pace.meanCost or cost) + 0.1 * cost
  if pace.keepCost > 0 then redis.call('ZADD', log, total, logEntry(pace.requests, at)) end
  return { pace.requests, at }
end

-- Returns the grants; without any, also when to ask again and whether refusals are the cause.
local function grant(wish)
  local probing = pace.run and pace.run.heldAfter
  if pace.pausedUntil > now then return {}, pace.pausedUntil, 1 end
  if probing and pace.run.probeAt > now then return {}, math.min(pace.run.probeAt, now + ${HORIZON_MS}), 1 end
  if pace.credit < 1 then return {}, now + ${HORIZON_MS / 2}, 0 end
  local grants = {}
  local total = tonumber(redis.call('ZRANGE', log, -1, -1, 'WITHSCORES')[2]) or 0
  local statedGap, learnedGap = wish.cost * question.gapMs, probing and 0 or wish.cost / learnedRate()
  for _ = 1, probing and 1 or math.min(wish.count, pace.credit) do
    local at = math.max(now, lane.nextAt, probing and 0 or pace.nextAt, ceilingAt(total, wish.cost))
    local turn = math.max(at, lane.lineEnd)
    if (wish.inLine and at or turn) > now + ${HORIZON_MS} then
      if #grants > 0 then break end
      lane.lineEnd = turn + math.max(statedGap, learnedGap)
      return grants, turn - ${HORIZON_MS / 2}, 0
    end
    lane.nextAt = math.max(lane.nextAt, at - ${CATCH_UP_MS}) + statedGap
    pace.nextAt = math.max(pace.nextAt, at - ${CATCH_UP_MS}) + learnedGap
    total = total + wish.cost
    table.insert(grants, record(math.floor(at), wish.cost, total))
  end
  if probing then pace.run.probeAt = now + ${PROBE_MS} end
  redis.call('ZREMRANGEBYRANK', traffic, 0, ${-MAX_HISTORY - 1})
  redis.call('ZREMRANGEBYSCORE', log, 0, total - 2 * pace.keepCost)
  return grants
end

pace.credit = math.min(pace.credit + math.max(0, now - pace.seenAt) * ${CREDIT.eachMs}, ${CREDIT.most})
pace.seenAt = now
for _, report in ipairs(question.reports) do hear(report) end
local reply = question.wish and { grant(question.wish) } or { {} }
local keepMs = math.ceil(math.max(pace.keepMs, pace.pausedUntil - now))
redis.call('SET', state, cmsgpack.pack(pace), 'PX', keepMs)
redis.call('PEXPIRE', traffic, ${IDLE_MS})
redis.call('PEXPIRE', log, keepMs)
return { now, pace.pausedUntil, unpack(reply) }`;
