/**
 * Kubernetes provider settings under which creating an object that exists takes it over. Without
 * them, an `up` that was killed during a creation fails with "already exists" ever after.
 */
export const UPSERT = { upsertExistingObjects: true, enableServerSideApply: true };
