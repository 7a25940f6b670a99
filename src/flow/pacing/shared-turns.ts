// The Lua script behind a shared pace. It grants turns, and logs grants and replies for every process to learn from.
// It keeps no state for any one process, so a process may join or die at any moment.
import type { Rate } from "../../options/parsers.js";
import { LUA_NOW } from "../../util/redis.js";
import { CATCH_UP_MS } from "./ceiling.js";
import type { PaceReport } from "./pacer.js";

/** Permission to send one request. `at` is on Redis's clock. */
export interface Grant {
  id: number;
  at: number;
  cost: number;
}

/** A grant without a `reply` was not used. */
export interface Report extends Grant {
  reply?: PaceReport;
}

/** What the process's pacer allows, by the events that it has seen. */
export interface Terms {
  nextAt: number;
  /** The gap between two requests, for each unit of cost. */
  gapMs: number;
  /** How many requests may go. */
  room: number;
}

export interface GrantRequest {
  /** The stated ceilings, and the gap that spreads one unit of cost evenly. */
  windows: Rate[];
  gapMs: number;
  /** The ID of the last event that the process has seen. */
  cursor: string;
  /** The turns that the process asks for. `inLine` means that it has already waited until its `askAt`. */
  wish?: { cost: number; count: number; inLine: boolean; terms: Terms };
}

/** What one call of the script changed. The lists are JSON, of `Report` and of `Grant`. */
export type PaceEvent = [
  id: string,
  fields: [name: string, at: string, name: string, reports: string, name: string, grants: string],
];

/** Times are on Redis's clock. `askAt` says when to ask again, if the wish got no grant yet. */
export type GrantReply = [now: number, pausedUntil: number, events: PaceEvent[], grants: string, askAt?: number];

/** Turns are granted at most this far ahead, so that a refusal or a pause stops all processes at once. */
export const HORIZON_MS = 20;
/** Each window is taken to be this much longer: a grant is used a little late, and the request has yet to travel. */
export const SLACK_MS = 40;

/** Refunding an unused grant renumbers every later entry of the log, so it is skipped beyond this many. */
const MAX_RENUMBERED = 200;
const IDLE_MS = 600_000;
/** A process that joins late learns from this many events. */
const MAX_EVENTS = 5000;

/**
 * KEYS: the pace's state, its events, and its log of times by the running total of cost.
 * ARGV: a `GrantRequest` and a list of `Report`.
 *
 * The first release's script uses the same state and log, so ceilings and pauses hold across versions. It also needs
 * `nextAt`, `credit` and `seenAt`, and keeps what it learns in other fields, which we leave as they are.
 */
export const TURNS = `${LUA_NOW}
local state, events, log = unpack(KEYS)
local question, reports = cjson.decode(ARGV[1]), cjson.decode(ARGV[2])
local stored = redis.call('GET', state)
local pace = stored and cmsgpack.unpack(stored)
  or { requests = 0, nextAt = 0, pausedUntil = 0, credit = 32, seenAt = now, lanes = {}, keepCost = 0, keepMs = ${IDLE_MS} }

local function unseenEvents()
  local found = redis.call('XREAD', 'STREAMS', events, question.cursor)
  return found and found[1][2] or {}
end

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
  if report.id == pace.requests then lane.nextAt = math.min(lane.nextAt, now) end
  local entry = logEntry(report.id, report.at)
  local total = redis.call('ZSCORE', log, entry)
  if not total or redis.call('ZCOUNT', log, total, '+inf') > ${MAX_RENUMBERED} then return end
  redis.call('ZREM', log, entry)
  for _, later in ipairs(redis.call('ZRANGEBYSCORE', log, total, '+inf')) do
    redis.call('ZINCRBY', log, -report.cost, later)
  end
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

-- Returns the grants; without any, also when to ask again, if the wish has to wait its turn.
local function grant(wish)
  if pace.pausedUntil > now then return {}, pace.pausedUntil end
  local statedGap, learnedGap = wish.cost * question.gapMs, wish.cost * wish.terms.gapMs
  local room, learnedAt = wish.terms.room, wish.terms.nextAt
  local function take(at, cost)
    room, learnedAt = room - 1, math.max(learnedAt, at - ${CATCH_UP_MS}) + cost * wish.terms.gapMs
  end
  for _, event in ipairs(unseenEvents()) do
    for _, other in ipairs(cjson.decode(event[2][6])) do take(other.at, other.cost) end
  end
  local grants = {}
  local total = tonumber(redis.call('ZRANGE', log, -1, -1, 'WITHSCORES')[2]) or 0
  for _ = 1, math.min(wish.count, room) do
    local at = math.max(now, lane.nextAt, learnedAt, ceilingAt(total, wish.cost))
    local turn = math.max(at, lane.lineEnd)
    if (wish.inLine and at or turn) > now + ${HORIZON_MS} then
      if #grants > 0 then break end
      lane.lineEnd = turn + math.max(statedGap, learnedGap)
      return grants, turn - ${HORIZON_MS / 2}
    end
    lane.nextAt = math.max(lane.nextAt, at - ${CATCH_UP_MS}) + statedGap
    take(at, wish.cost)
    total, pace.requests = total + wish.cost, pace.requests + 1
    if pace.keepCost > 0 then redis.call('ZADD', log, total, logEntry(pace.requests, math.floor(at))) end
    table.insert(grants, { id = pace.requests, at = math.floor(at), cost = wish.cost })
  end
  redis.call('ZREMRANGEBYSCORE', log, 0, total - 2 * pace.keepCost)
  return grants
end

for _, report in ipairs(reports) do
  if not report.reply then refund(report)
  elseif report.reply.pauseMs then pace.pausedUntil = math.max(pace.pausedUntil, now + report.reply.pauseMs) end
end
local grants, askAt = {}, nil
if question.wish then grants, askAt = grant(question.wish) end
local granted = #grants > 0 and cjson.encode(grants) or '[]'
if #grants + #reports > 0 then
  redis.call('XADD', events, 'MAXLEN', '~', ${MAX_EVENTS}, '*', 'at', now, 'reports', ARGV[2], 'grants', granted)
end
local keepMs = math.ceil(math.max(pace.keepMs, pace.pausedUntil - now))
redis.call('SET', state, cmsgpack.pack(pace), 'PX', keepMs)
redis.call('PEXPIRE', events, ${IDLE_MS})
redis.call('PEXPIRE', log, keepMs)
return { now, pace.pausedUntil, unseenEvents(), granted, askAt }`;
