import { defineCommand } from "./command.js";

export const providersCommand = defineCommand("providers", {
  description: "list the providers, or show one provider's key, limits and terms",
  argument: ["[name]", "one provider, to show all that is known of it"],
  async run([name], { json }) {
    const { catalogue, catalogueEntry, describeCatalogue, describeEntry } = await import("../geocode/catalogue.js");
    if (json) console.log(JSON.stringify(name === undefined ? catalogue() : catalogueEntry(name), null, 2));
    else console.log(name === undefined ? describeCatalogue() : describeEntry(catalogueEntry(name)));
  },
});
