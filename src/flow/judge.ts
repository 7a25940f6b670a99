// Decides what each attempt comes to, by how the service treats the other queries.
// `Refusals`, `Outage` and `Rejections` each hold the rules for one kind of failure. Times are in ms.
import { type FaultHistory, Outage } from "./outage.js";
import type { Fault, FinalOutcome, Outcome, Refusal, Rejection } from "./outcome.js";
import { isRefused, type Others, type RefusalHistory, Refusals, type Refused } from "./refusals.js";
import { Rejections } from "./rejections.js";

export interface JudgedCall extends FaultHistory, RefusalHistory {
  /** A batch may be rejected for one of its queries. */
  readonly isBatch: boolean;
  faulted: boolean;
  /** Its refusals were tries enough. */
  hasNoRetry?: boolean;
}

export interface JudgeOptions {
  /** How many rows have their answer from elsewhere than the service, such as a cache. */
  otherAnswers: () => "none" | "some" | "most";
  /** The failure is the whole run's. */
  fail: (outcome: Refusal | Rejection) => void;
}

export interface Judgement<Answer> {
  /** "expected" is a fault of a query that always fails, which says nothing about the service. */
  about: "answer" | "row" | "pace" | "service" | "expected";
  /** Nothing, if the query may be sent again without using up a retry. */
  result: FinalOutcome<Answer> | undefined | Promise<FinalOutcome<Answer> | undefined>;
}

export class Judge {
  readonly #fail: JudgeOptions["fail"];
  readonly #outage = new Outage();
  readonly #refusals: Refusals;
  readonly #rejections: Rejections;

  constructor({ otherAnswers, fail }: JudgeOptions) {
    this.#fail = fail;
    this.#refusals = new Refusals(() => otherAnswers() === "most");
    this.#rejections = new Rejections(() => otherAnswers() !== "none");
  }

  /** The host has been reached at least once. */
  get reached(): boolean {
    return this.#outage.reached;
  }

  get throttles(): boolean {
    return this.#refusals.throttles;
  }

  get isInOutage(): boolean {
    return this.#outage.active;
  }

  /** The next queries should come from all over the rows. */
  get needsSample(): boolean {
    return this.#refusals.isStuck || this.#rejections.needsSample;
  }

  /** Set while every request fails, and has for longer than throttling would explain. */
  trouble(now: number): "outage" | "refusals" | undefined {
    const lasting = this.#refusals.lasting(now);
    if (this.#outage.active || lasting?.kind === "fault") return "outage";
    return lasting || this.#rejections.needsSample ? "refusals" : undefined;
  }

  readyAt(): number {
    return this.#outage.readyAt();
  }

  isPassedOver(call: JudgedCall): boolean {
    return this.#refusals.isPassedOver(call);
  }

  standsAlone(call: JudgedCall): boolean {
    return this.#refusals.standsAlone(call);
  }

  /** Returns the request's number. */
  send(): number {
    const request = this.#outage.send();
    this.#refusals.send(request);
    return request;
  }

  /** `others.refused` counts the waiting queries that have met nothing but refusals. */
  record<Answer>(
    call: JudgedCall,
    request: number,
    outcome: Outcome<Answer>,
    others: Others & { refused: number },
    now: number,
  ): Judgement<Answer> {
    const judgement = this.#judge(call, request, outcome, others, now);
    const comesBack = judgement.result === undefined;
    const untried = others.untried + others.refused + Number(comesBack);
    this.#outage.review(untried, others.inFlight, now);
    if (untried + others.inFlight === 0) this.#rejections.release(false);
    return judgement;
  }

  /** Lets every undecided query go, when the run stops. */
  dismiss(): void {
    this.#outage.dismiss();
    this.#rejections.release(true);
  }

  #judge<Answer>(
    call: JudgedCall,
    request: number,
    outcome: Outcome<Answer>,
    others: Others,
    now: number,
  ): Judgement<Answer> {
    if (outcome.kind === "answer")
      return this.#answered(call, request, {
        kind: "answer",
        answer: outcome.answer,
        provisional: outcome.provisional,
      });
    if (outcome.kind === "rejected") return this.#rejected(call, request, outcome);
    if (isRefused(outcome) && !(outcome.kind === "fault" && call.faulted && call.refusal))
      return this.#refused(call, request, outcome, others, now);
    if (outcome.kind === "fault") return this.#faulted(call, request, outcome, now);
    this.#fail(outcome as Refusal);
    return { about: "service", result: undefined };
  }

  #answered<Answer>(call: JudgedCall, request: number, result: Judgement<Answer>["result"]): Judgement<Answer> {
    this.#outage.answered(request);
    this.#refusals.answered(call, request);
    this.#rejections.clear();
    return { about: "answer", result };
  }

  #rejected(call: JudgedCall, request: number, outcome: Rejection & Outcome<never>): Judgement<never> {
    const { kind, reason, code, provisional, doubt } = outcome;
    const rejection = { kind, reason, code, provisional };
    this.#outage.answered(request);
    // This is a request that is not sent again, though it may only have been throttled.
    if (doubt === "pace") return { about: "pace", result: rejection };
    this.#refusals.answered(call, request);
    if (call.isBatch || code === undefined) return { about: "answer", result: rejection };
    const isVoid = this.#rejections.hold(rejection);
    if (this.#rejections.isTheRuns) this.#fail(rejection);
    return { about: "answer", result: unless(isVoid, rejection) };
  }

  #refused(call: JudgedCall, request: number, outcome: Refused, others: Others, now: number): Judgement<never> {
    const verdict = this.#refusals.judge(call, request, outcome, others, now);
    const isTheRows = verdict === "row" || verdict === "likely row";
    if (isTheRows && outcome.kind === "fault") {
      call.blamed ||= verdict === "row";
      return { ...this.#faulted(call, request, outcome, now), about: verdict === "row" ? "row" : "service" };
    }
    this.#outage.throttled(request, now);
    if (verdict === "run") this.#fail(outcome as Refusal);
    if (verdict === "first try") return { about: "row", result: undefined };
    if (!isTheRows) return { about: verdict === "pace" ? "pace" : "service", result: undefined };
    // A fault keeps the journal for another run, which is due if the row may be innocent.
    const isSure = verdict === "row" && outcome.kind !== "throttled";
    const { reason, code } = outcome;
    call.hasNoRetry = true;
    return {
      about: "row",
      result: isSure ? { kind: "rejected", reason, code, provisional: true } : { kind: "fault", reason, code },
    };
  }

  #faulted(call: JudgedCall, request: number, { kind, reason, scope, code }: Fault, now: number): Judgement<never> {
    const fault = { kind, reason, scope, code };
    call.faulted = true;
    if (call.failedBefore && scope !== "unreachable") return { about: "expected", result: fault };
    return { about: "service", result: unless(this.#outage.faulted(call, request, fault, now), fault) };
  }
}

function unless<Result>(
  isVoid: boolean | Promise<boolean>,
  result: Result,
): Result | undefined | Promise<Result | undefined> {
  if (typeof isVoid === "boolean") return isVoid ? undefined : result;
  return isVoid.then((decided) => (decided ? undefined : result));
}
