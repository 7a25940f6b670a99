import type { Provider } from "../provider.js";
import { google } from "./google.js";

export const PROVIDERS: readonly Provider[] = [google];
