/** Territories with an ISO code of their own, whose addresses are often filed under another country. */
export const TERRITORIES: Record<string, string[]> = {
  CN: ["HK", "MO"],
  FI: ["AX"],
  FR: ["GP", "MQ", "GF", "RE", "YT", "PM", "BL", "MF", "NC", "PF", "WF"],
  GB: ["IM", "JE", "GG"],
  US: ["PR", "VI", "GU", "AS", "MP"],
};
