// Stands in for an API server, in memory: versions, preconditions, finalizers, dry runs and a hold's policy.
import { writeFileSync } from "node:fs";
import { createServer } from "node:http";
import { join } from "node:path";
import { json } from "node:stream/consumers";
import { parseSelector, selectsLabels } from "../../../cli/model/selector";
import { listenOnLoopback, temporaryFolder } from "../../support/processes";

const PATH =
  /^\/apis?\/(?:[^/]+\/)?v1(?:\/namespaces\/([^/]+)(?=\/))?\/([^/]+)(?:\/([^/]+))?(\/eviction)?$/;

const refuse = (code, message) => {
  throw Object.assign(new Error(message), { code });
};

function merged(target, patch) {
  if (typeof patch !== "object" || Array.isArray(patch)) return patch;
  const result = { ...target };
  for (const [key, value] of Object.entries(patch)) {
    if (value === null) delete result[key];
    else result[key] = merged(result[key], value);
  }
  return result;
}

export class ApiServerStandIn {
  /** All that there is, so that a copy of it is a moment to go back to. */
  state = { objects: {}, counter: 0 };
  /** The resources that the caller may not list. */
  forbidden = [];
  /** Runs after each write of a client's. */
  afterWrite = () => {};

  all = (resource, namespace?) =>
    Object.entries(this.state.objects).flatMap(([key, object]) =>
      key.startsWith(`${resource}/${namespace ? `${namespace}/` : ""}`) ? [object] : [],
    );
  get = (resource, name, namespace = "") => this.state.objects[`${resource}/${namespace}/${name}`];

  put(resource, object) {
    const { name, namespace = "", deletionTimestamp, finalizers } = object.metadata;
    const key = `${resource}/${namespace}/${name}`;
    const resourceVersion = String(++this.state.counter);
    const metadata = {
      uid: `uid-${resourceVersion}`,
      generation: 1,
      ...object.metadata,
      resourceVersion,
    };
    if (deletionTimestamp && !finalizers?.length) delete this.state.objects[key];
    else this.state.objects[key] = { ...object, metadata };
    return { ...object, metadata };
  }

  patch = (resource, object, change) => this.put(resource, merged(object, change));
  remove = (resource, object) =>
    this.patch(resource, object, { metadata: { deletionTimestamp: "2027-01-01T00:00:00Z" } });

  /** The message of a hold that keeps others from creating this claim, or a pod with it. */
  denial(namespace, claim) {
    const policy = this.all("validatingadmissionpolicybindings")
      .flatMap(({ spec }) => this.get("validatingadmissionpolicies", spec.policyName) ?? [])
      .find(({ metadata }) => {
        const hold = JSON.parse(metadata.annotations["pv-zone-fix/hold"]);
        return hold.namespace === namespace && hold.claims.includes(claim);
      });
    return (
      policy &&
      `ValidatingAdmissionPolicy '${policy.metadata.name}' denied request: ${policy.spec.validations[0].message}`
    );
  }

  private list(resource, namespace, query) {
    if (this.forbidden.includes(resource)) refuse(403, `${resource} is forbidden`);
    const labels = query.get("labelSelector");
    const items = this.all(resource, namespace).filter(
      ({ metadata }) => !labels || selectsLabels(parseSelector(labels), metadata.labels),
    );
    return { metadata: {}, items };
  }

  private create(resource, namespace, body, query) {
    const { name = `${body.metadata.generateName}x` } = body.metadata;
    const isExempt =
      resource !== "persistentvolumeclaims" || query.get("fieldManager") === "pv-zone-fix";
    if (!isExempt && this.denial(namespace, name)) refuse(403, this.denial(namespace, name));
    if (this.get(resource, name, namespace)) refuse(409, `${name} already exists`);
    const object = { ...body, metadata: { ...body.metadata, name, namespace } };
    return query.has("dryRun") ? object : this.put(resource, object);
  }

  private change(method, resource, object, body) {
    const wanted = {
      ...body.metadata,
      ...body.preconditions,
      ...body.deleteOptions?.preconditions,
    };
    for (const key of ["uid", "resourceVersion"])
      if (wanted[key] && wanted[key] !== object.metadata[key]) refuse(409, `another ${key}`);
    if (method === "PATCH") return this.patch(resource, object, body);
    if (method !== "PUT") return this.remove(resource, object);
    return this.put(resource, { ...body, metadata: { ...object.metadata, ...body.metadata } });
  }

  private answer(method, { pathname, searchParams: query }, body) {
    const [, namespace, resource, name] = PATH.exec(pathname) ?? refuse(404, pathname);
    if (resource === "selfsubjectaccessreviews") return { status: { allowed: true } };
    if (!name)
      return method === "GET"
        ? this.list(resource, namespace, query)
        : this.create(resource, namespace, body, query);
    const object = this.get(resource, name, namespace) ?? refuse(404, `${name} not found`);
    return method === "GET" || query.has("dryRun")
      ? object
      : this.change(method, resource, object, body);
  }

  /** Gives the path of a kubeconfig for it. */
  async listen() {
    const server = createServer(async (request, response) => {
      const body = await json(request).catch(() => ({}));
      // Hundreds of runs share this process, and none closes its connections.
      response.setHeader("connection", "close");
      const before = this.state.counter;
      try {
        const answer = JSON.stringify(
          this.answer(request.method, new URL(request.url, "http://stand-in"), body),
        );
        if (this.state.counter !== before) this.afterWrite();
        response.end(answer);
      } catch ({ code = 400, message }) {
        response.writeHead(code).end(JSON.stringify({ message }));
      }
    });
    const cluster = { server: `http://127.0.0.1:${await listenOnLoopback(server)}` };
    server.unref();
    const file = join(temporaryFolder("stand-in"), "kubeconfig");
    const contexts = [{ name: "a", context: { cluster: "a", namespace: "shop" } }];
    writeFileSync(
      file,
      JSON.stringify({ clusters: [{ name: "a", cluster }], contexts, "current-context": "a" }),
    );
    return file;
  }
}
