// Journals the replies that a chunk gets through `http`, so that a chunk which did not finish is not paid for again.

import { hash } from "node:crypto";
import { type FinalOutcome, isLasting } from "../flow/outcome.js";
import { holdsCredential, isCredentialHeader, maskCredentials } from "../http/credentials.js";
import type { Reply, Request } from "../http/message.js";
import { sameKeys } from "../store/keys.js";
import type { Ledger, Resumable } from "../store/ledger.js";
import { type InputRow, textOf } from "../table/row.js";
import { Secrets } from "../util/secrets.js";

export interface ChunkScope {
  identify: () => string;
  rows: InputRow[];
}

type Answered = FinalOutcome<Reply>;
type Journalled = (request: Request, pay: () => Promise<Answered>) => Promise<Answered>;

/** These are about the credentials or the account, which the user mends before the next run. */
const REFUSALS = [401, 402, 403, 407];
const NOT_KEPT = { kind: "rejected", reason: "", provisional: true } as const;
/** A shorter cell may be part of a credential by chance. */
const MIN_CREDENTIAL_LENGTH = 6;

export function httpJournal(ledger: Ledger): (chunk: ChunkScope) => Journalled | undefined {
  return ({ identify, rows }) => {
    if (!ledger.hasJournal) return undefined;
    const turns = new Map<string, number>();
    let scope: string | undefined;
    let hasLoggedIn = false;
    // A credential from a cell, or from a log-in within the chunk, may differ by row. Any other is the run's.
    const isTheRuns = (value: string): boolean =>
      !hasLoggedIn &&
      !rows.some(({ values }) =>
        values.map(textOf).some((cell) => cell.length >= MIN_CREDENTIAL_LENGTH && value.includes(cell)),
      );

    return async (request, pay) => {
      const { masked, credentials } = maskCredentials(request, isTheRuns);
      const text = JSON.stringify(masked);
      turns.set(text, (turns.get(text) ?? 0) + 1);
      scope ??= hash("sha256", identify());
      const identity = sameKeys(`${scope} ${turns.get(text)} ${text}`);
      const resume: Resumable<Answered> = await ledger.resumable(
        new URL(request.url).host,
        sameKeys("http"),
        (outcome) => toStored(outcome, credentials),
      );
      const outcome = await resume(() => identity, pay);
      hasLoggedIn ||= outcome.kind === "answer" && holdsCredential(outcome.answer.text);
      return outcome;
    };
  };
}

/** No credential is ever stored: a reply that hands one out is not kept, and one that is echoed is masked. */
function toStored(outcome: Answered, credentials: string[]): FinalOutcome<Answered> {
  if (outcome.kind !== "answer" || !isLasting(outcome)) return NOT_KEPT;
  const { status, headers, text } = outcome.answer;
  if (REFUSALS.includes(status) || holdsCredential(text)) return NOT_KEPT;
  const secrets = new Secrets();
  for (const credential of credentials) secrets.add(credential);
  const kept = JSON.stringify(Object.entries(headers).filter(([name]) => !isCredentialHeader(name)));
  const reply = {
    status,
    headers: Object.fromEntries(JSON.parse(secrets.redactData(kept))),
    text: secrets.redactData(text),
  };
  return { kind: "answer", answer: { kind: "answer", answer: reply } };
}
