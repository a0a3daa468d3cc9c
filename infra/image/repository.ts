import type { Reply } from "../../core/net/send";
import { RegistryError, send } from "./http";
import type { Login } from "./login";
import { digestOf, MEDIA_TYPES, type Blob } from "./oci";
import type { Reference } from "./reference";

const { index, manifest, dockerIndex, dockerManifest } = MEDIA_TYPES;
const ACCEPT = { accept: [index, manifest, dockerIndex, dockerManifest].join(", ") };

interface Request {
  method: string;
  headers?: Record<string, string>;
  body?: Buffer;
  /** Any other status is an error. */
  expect: number[];
}

/** One repository, over the OCI distribution API. */
export class Repository {
  private authorization: string | undefined;
  private readonly base: URL;

  constructor(
    private readonly reference: Reference,
    private readonly login: Login,
    private readonly actions: "pull" | "pull,push",
  ) {
    this.base = new URL(`https://${reference.host}/v2/${reference.repository}/`);
  }

  async has(kind: "manifests" | "blobs", digest: string): Promise<boolean> {
    const request = { method: "HEAD", headers: ACCEPT, expect: [200, 404] };
    return (await this.call(`${kind}/${digest}`, request)).status === 200;
  }

  /** What is asked for by digest is checked against it. */
  async get(kind: "manifests" | "blobs", version: string): Promise<Buffer> {
    const { body } = await this.call(`${kind}/${version}`, {
      method: "GET",
      headers: ACCEPT,
      expect: [200],
    });
    if (version.startsWith("sha256:") && digestOf(body) !== version) {
      throw new Error(`${this.base.host} sent other content than ${version}`);
    }
    return body;
  }

  async putBlob(digest: string, body: Buffer): Promise<void> {
    const started = await this.call("blobs/uploads/", { method: "POST", expect: [202] });
    const upload = new URL(started.headers.location ?? "", started.url);
    upload.searchParams.set("digest", digest);
    const headers = { "content-type": "application/octet-stream" };
    await this.call(upload.href, { method: "PUT", headers, body, expect: [201] });
  }

  async putManifest({ descriptor, content }: Blob, version: string): Promise<void> {
    const headers = { "content-type": descriptor.mediaType };
    await this.call(`manifests/${version}`, {
      method: "PUT",
      headers,
      body: content,
      expect: [201],
    });
  }

  private async call(path: string, request: Request): Promise<Reply> {
    const url = new URL(path, this.base);
    // An upload may be sent to another host, which gets no token.
    const isOwn = url.origin === this.base.origin;
    const attempt = (): Promise<Reply> => {
      const headers = { ...request.headers };
      if (isOwn && this.authorization) headers.authorization = this.authorization;
      return send(url, { method: request.method, headers, body: request.body });
    };

    let reply = await attempt();
    if (reply.status === 401 && reply.url.origin === this.base.origin) {
      this.authorization = await this.login({
        host: this.reference.host,
        scope: `repository:${this.reference.repository}:${this.actions}`,
        challenge: reply.headers["www-authenticate"] ?? "",
      });
      reply = await attempt();
    }
    if (request.expect.includes(reply.status)) return reply;
    // The next call logs in again, in case a role has taken effect since.
    this.authorization = undefined;
    throw new RegistryError(`${request.method} ${url.host}${url.pathname}`, reply);
  }
}
