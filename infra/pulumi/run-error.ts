import { RunError } from "@pulumi/pulumi";

/**
 * An error for users. Pulumi prints its `stack` or its `message`, and puts "error serializing
 * property" before the message for each resource that waited on it. So both are fixed.
 */
export function runError(message: string): Error {
  const fixed = { get: () => message, set: () => undefined };
  return Object.defineProperties(new RunError(message), { message: fixed, stack: fixed });
}
