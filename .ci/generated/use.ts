// Uses the types that openapi-typescript has generated beside this file.
import createClient from "openapi-fetch";
import type { paths } from "./api";

export async function use(baseUrl: string) {
  const client = createClient<paths>({ baseUrl });
  const created = await client.POST("/v1/tracks", {
    body: { sensor: { type: "radar", range_std: 50, bearing_std: 0.15 } },
  });
  if (!created.data) throw new Error(created.error.detail);
  const pushed = await client.POST("/v1/tracks/{id}/measurements", {
    params: { path: { id: created.data.id } },
    body: [{ time: 0, range: 9000, bearing: 45 }],
  });
  if (!Array.isArray(pushed.data) || pushed.data[0].status !== "started") {
    throw new Error(JSON.stringify(pushed.error ?? pushed.data));
  }
  console.log("The generated TypeScript client works.");
}
