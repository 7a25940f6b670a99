// JMESPath expressions: checked at the start, and evaluated without losing a digit.
import { compile, type JSONValue, TreeInterpreter, TYPE_ANY } from "@jmespath-community/jmespath";
import { Json, type Value } from "../table/row.js";
import { GeosluiceError, messageOf } from "../util/errors.js";
import { didYouMean } from "../util/suggest.js";
import { LongIntegers, mayHoldLongInteger } from "./long-integers.js";

type Tree = ReturnType<typeof compile>;

const LITERALS = /'(?:[^'\\]|\\.)*'|"(?:[^"\\]|\\.)*"|`(?:[^`\\]|\\.)*`/g;

/** The long integers of the document being evaluated, which `to_string` needs. */
let integers = new LongIntegers([]);

/** A private interpreter, so that overriding its functions affects no other user of the package. */
function newInterpreter(): typeof TreeInterpreter {
  const made = new (TreeInterpreter.constructor as new () => typeof TreeInterpreter)();
  made.runtime.registerFunction(
    "to_string",
    ([value]) => (typeof value === "string" ? value : integers.stringify(value)),
    [{ types: [TYPE_ANY] }],
    { override: true },
  );
  return made;
}

const strict = newInterpreter();

/** A function that is given a type that it does not take gives null, so that the rest of the expression still counts. */
function lenientInterpreter(onMismatch: (message: string) => void): typeof TreeInterpreter {
  const made = newInterpreter();
  made.runtime.callFunction = (name, args) => {
    try {
      return Object.getPrototypeOf(made.runtime).callFunction.call(made.runtime, name, args);
    } catch (error) {
      // Null is only a member that this reply lacks.
      if (!args.includes(null)) onMismatch(messageOf(error));
      return null;
    }
  };
  return made;
}

/** Finds the part of a reply that expressions start from. */
type Root = (whole: unknown) => unknown;

/** A reply's JSON, parsed once for all the expressions. */
export class JsonDocument {
  readonly text: string;
  readonly integers: LongIntegers;
  readonly data: JSONValue;
  readonly root: Root | undefined;

  /** `literals` are JSON texts whose numbers will be compared with the document's. */
  constructor(text: string, root?: Root, literals: string[] = []) {
    this.text = text;
    this.root = root;
    this.integers = new LongIntegers([text, ...literals]);
    const whole = JSON.parse(this.integers.swap(text));
    this.data = root ? ((root(whole) ?? null) as JSONValue) : whole;
  }
}

export class Expression {
  readonly #text: string;
  readonly #tree: Tree;
  readonly #longLiterals: string[];

  readonly #interpreter: typeof TreeInterpreter;

  /** With `onMismatch`, a function that meets the wrong type gives null, and does not fail the whole expression. */
  constructor(text: string, flag: string, onMismatch?: (message: string) => void) {
    this.#interpreter = onMismatch ? lenientInterpreter(onMismatch) : strict;
    this.#text = text;
    this.#longLiterals = (text.match(LITERALS) ?? []).filter((part) => part[0] === "`" && mayHoldLongInteger(part));
    try {
      this.#tree = compile(text);
    } catch (error) {
      throw new GeosluiceError(
        `${flag}: "${text}" is not valid JMESPath (${messageOf(error)}). Write text as 'text', numbers as \`1\` and odd names as "odd-name"`,
      );
    }
    checkCalls(this.#tree, flag);
  }

  /** Throws where a function meets a type that it does not take. */
  value(document: JsonDocument): Value {
    const found = this.#search(document);
    if (typeof found === "string" || typeof found === "boolean") return found;
    if (Number.isFinite(found) && !integers.digitsOf(found)) return found as number;
    const text = integers.stringify(found);
    return text === "null" ? null : new Json(text);
  }

  /** A condition that does not fit the reply, as when it looks into an error that is not there, is false. */
  holds(document: JsonDocument): boolean {
    try {
      const found = this.#search(document);
      return typeof found === "object" && found !== null ? Object.keys(found).length > 0 : found === 0 || !!found;
    } catch {
      return false;
    }
  }

  #search(given: JsonDocument): JSONValue {
    const plain = this.#longLiterals.length === 0;
    const document = plain ? given : new JsonDocument(given.text, given.root, this.#longLiterals);
    integers = document.integers;
    const swap = (part: string): string => (part[0] === "`" ? integers.swap(part) : part);
    return this.#interpreter.search(plain ? this.#tree : compile(this.#text.replace(LITERALS, swap)), document.data);
  }
}

/** The package looks at a function's name and arguments only when a reply leads it there. */
function checkCalls(node: unknown, flag: string): void {
  if (typeof node !== "object" || node === null) return;
  const tree = node as Tree;
  if (tree.type === "Literal") return;
  if (tree.type === "Function") {
    const known = strict.runtime.getRegistered();
    if (!known.includes(tree.name)) {
      throw new GeosluiceError(`${flag}: JMESPath has no function "${tree.name}"${didYouMean(tree.name, known)}`);
    }
    try {
      strict.runtime.callFunction(tree.name, Array(tree.children.length).fill(null));
    } catch (error) {
      if (messageOf(error).startsWith("Invalid arity")) throw new GeosluiceError(`${flag}: ${messageOf(error)}`);
    }
  }
  for (const child of Object.values(node)) checkCalls(child, flag);
}
