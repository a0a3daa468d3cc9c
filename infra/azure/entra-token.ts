import { z } from "zod";
import type { Admin } from "../settings";

const claims = z.object({
  idtyp: z.string().optional(),
  scp: z.string().optional(),
  aud: z.string().optional().catch(undefined),
});

export function claimsOf(token: string): z.output<typeof claims> {
  try {
    return claims.parse(JSON.parse(Buffer.from(token.split(".")[1] ?? "", "base64url").toString()));
  } catch {
    // The parser's own message would quote the token.
    throw new Error("the token of the Azure login is no JSON Web Token");
  }
}

/** Entra says so in `idtyp`, where it sends that claim; otherwise only a user's token has scopes. */
export function principalTypeOf(token: string): Admin["type"] {
  const { idtyp, scp } = claimsOf(token);
  return (idtyp ? idtyp === "user" : scp) ? "User" : "ServicePrincipal";
}
