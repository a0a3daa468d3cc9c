import { createHash } from "node:crypto";
import { z } from "zod";
import { messageOf } from "../../core";
import { jsonOrNothing } from "../../core/json";
import { metadata } from "../model/metadata";
import { hasStatus, type Api } from "../read/api";
import { inNamespace, named } from "../read/paths";
import type { Request } from "./step";

const KEY = "journal.json";

export const OTHER_NAMESPACE =
  "Where that namespace is closed, as kube-system is on AKS Automatic, give --journal-namespace";

const configMap = z.object({ metadata, data: z.record(z.string(), z.string()).default({}) });

export interface JournalFormat<Content> {
  /** The ConfigMap's label, and the annotation that names its subject. */
  label: string;
  /** The start of the ConfigMap's name. */
  prefix: string;
  version: number;
  content: z.ZodType<Content>;
}

export interface Revision {
  uid: string;
  resourceVersion: string;
}

/** A short stand-in for `text` in an object's name, since `text` may be 253 characters itself. */
export const digest = (text: string): string =>
  createHash("sha256").update(text).digest("hex").slice(0, 16);

/** One ConfigMap for each operation under way, so that anybody can finish it from any machine. */
export class JournalStore<Content extends object> {
  private readonly collection: string;

  constructor(
    private readonly api: Api,
    readonly namespace: string,
    private readonly format: JournalFormat<Content>,
  ) {
    this.collection = inNamespace(namespace, "configmaps");
  }

  nameFor(subject: string): string {
    return `${this.format.prefix}-${digest(subject)}`;
  }

  async read(subject: string): Promise<(Content & Revision) | undefined> {
    const stored = await this.api.find(this.pathFor(subject), configMap).catch(this.explain);
    if (!stored) return undefined;
    const { uid, resourceVersion } = stored.metadata;
    const content = this.open(stored);
    if (content) return { ...content, uid, resourceVersion };
    throw new Error(this.unreadableMessage(subject));
  }

  /** What to say of a journal that cannot be opened. */
  unreadableMessage(subject: string): string {
    return (
      `its journal, the ConfigMap ${this.namespace}/${this.nameFor(subject)}, is damaged or not of version ${this.format.version}. ` +
      "Keep it, and finish with the release of pv-zone-fix that wrote it"
    );
  }

  /** Each journal's subject, with its content unless that cannot be opened. */
  async list(): Promise<{ subject: string; content?: Content }[]> {
    const query = { labelSelector: this.format.label };
    const all = await this.api.list(this.collection, configMap, query).catch(this.explain);
    return all.flatMap((stored) => {
      const subject = stored.metadata.annotations?.[this.format.label];
      return subject ? [{ subject, content: this.open(stored) }] : [];
    });
  }

  /** The request fails with a conflict if the journal is no longer `previous`. */
  toWrite(subject: string, content: Content, previous?: Revision): Request {
    const { label, version } = this.format;
    const body = {
      metadata: {
        name: this.nameFor(subject),
        labels: { [label]: "true" },
        annotations: { [label]: subject },
        uid: previous?.uid,
        resourceVersion: previous?.resourceVersion,
      },
      data: { [KEY]: JSON.stringify({ version, ...this.format.content.parse(content) }) },
    };
    return previous
      ? { method: "PUT", path: this.pathFor(subject), body }
      : { method: "POST", path: this.collection, body };
  }

  toRemove(subject: string, { uid, resourceVersion }: Revision): Request {
    const body = { preconditions: { uid, resourceVersion } };
    return { method: "DELETE", path: this.pathFor(subject), body };
  }

  isFor({ path }: Request): boolean {
    return path.startsWith(this.collection);
  }

  async send({ method, path, body }: Request): Promise<void> {
    const sent = this.api.send(method, path, body);
    await (method === "POST" ? sent.catch(this.explain) : sent);
  }

  /** The statuses of a missing right, an admission rule's refusal and a missing namespace. */
  private readonly explain = (cause: unknown): never => {
    if (!hasStatus(cause, 400, 403, 404, 422)) throw cause;
    const problem = `journals cannot be kept in ${this.namespace}: ${messageOf(cause)}`;
    throw new Error(`${problem}. ${OTHER_NAMESPACE}`, { cause });
  };

  private pathFor(subject: string): string {
    return named(this.collection, this.nameFor(subject));
  }

  private open({ data }: z.output<typeof configMap>): Content | undefined {
    const saved = jsonOrNothing(data[KEY] ?? "");
    const isKnown = z.object({ version: z.literal(this.format.version) }).safeParse(saved).success;
    return isKnown ? this.format.content.safeParse(saved).data : undefined;
  }
}
