// Journals the replies that a chunk gets through `http`, so that a chunk which did not finish is not paid for again.

import { type FinalOutcome, isLasting } from "../flow/outcome.js";
import { type Credential, holdsCredential, isRenewable, maskCredentials } from "../http/credentials.js";
import type { Request } from "../http/message.js";
import { sameKeys } from "../store/keys.js";
import type { Ledger } from "../store/ledger.js";
import { type InputRow, textOf } from "../table/row.js";
import { fromStored, type StoredReply, toStored } from "./stored-reply.js";
import type { Subjects } from "./subjects.js";

export interface ChunkScope {
  rows: InputRow[];
  /** Unset if there is no journal. */
  subjects: Subjects | undefined;
  /** Only replies that are whole, and were given under the very same credentials, are taken from the journal. */
  isExact?: boolean;
  /** The function got a reply that was not, and it turned out to matter. The chunk must start again as an exact one. */
  isMisled?: boolean;
}

type Answered = FinalOutcome<StoredReply>;
type Journalled = (request: Request, pay: () => Promise<Answered>) => Promise<Answered>;

/** The requests of a chunk that are the same but for their credentials. */
interface Twins {
  count: number;
  first: string;
  /** Their credentials differ, so these are a part of the question. */
  differ?: boolean;
  /** One of them got a reply that was given under other credentials. */
  tookRenewed?: boolean;
}

const NOT_KEPT = { kind: "rejected", reason: "", provisional: true } as const;
/** A shorter cell may be part of a credential by chance. */
const MIN_CREDENTIAL_LENGTH = 6;

export function abandon(chunk: ChunkScope): never {
  chunk.isMisled = true;
  throw new Error("a reply from the journal will not do, so the chunk starts again");
}

export function httpJournal(ledger: Ledger): (chunk: ChunkScope) => Journalled | undefined {
  return (chunk) => {
    const { subjects } = chunk;
    if (!subjects) return undefined;
    const seen = new Map<string, Twins>();
    let hasLoggedIn = false;
    // A credential from a cell, or from a log-in within the chunk, may differ by row. Any other is the run's.
    const isTheRuns = ({ name, value }: Credential): boolean =>
      !hasLoggedIn &&
      isRenewable(name, value) &&
      !chunk.rows.some(({ values }) =>
        values.map(textOf).some((cell) => cell.length >= MIN_CREDENTIAL_LENGTH && value.includes(cell)),
      );

    return async (request, pay) => {
      const { masked, credentials } = maskCredentials(request, isTheRuns);
      const [text, whole] = [JSON.stringify(masked), JSON.stringify(request)];
      const twins = seen.get(text) ?? { count: 0, first: whole };
      seen.set(text, twins);
      twins.differ ||= whole !== twins.first;
      if (chunk.isMisled || (twins.differ && twins.tookRenewed)) abandon(chunk);
      const group = subjects.of(masked);
      const scope = `${group} ${++twins.count}`;
      const identity = { ...sameKeys(`${scope} ${text}`), cache: `${scope} ${whole}`, group };
      const accepts = (stored: Answered, isRenewed: boolean): boolean => {
        if (chunk.isExact) return !isRenewed && stored.kind === "answer" && !stored.answer.withheld?.length;
        if (twins.differ) return !isRenewed;
        twins.tookRenewed ||= isRenewed;
        return true;
      };
      const resume = await ledger.resumable<Answered>(new URL(request.url).host, sameKeys("http"), (outcome) => {
        const answer = outcome.kind === "answer" && isLasting(outcome) && toStored(outcome.answer, credentials);
        return answer ? { kind: "answer", answer: { kind: "answer", answer } } : NOT_KEPT;
      });
      const outcome = await resume(() => identity, pay, accepts);
      if (outcome.kind !== "answer") return outcome;
      hasLoggedIn ||= holdsCredential(outcome.answer.text);
      return outcome.answer.withheld ? { ...outcome, answer: fromStored(outcome.answer, credentials) } : outcome;
    };
  };
}
