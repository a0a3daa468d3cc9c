import { getClientToken } from "@pulumi/azure-native/authorization";
import * as pulumi from "@pulumi/pulumi";
import pRetry from "p-retry";
import { warn } from "../pulumi/findings";
import { messageOf } from "../../core";
import { componentType, shortHash, WEBHOOK_NAME } from "../names";
import { runError } from "../pulumi/run-error";
import * as settings from "../settings";
import { parseInput } from "../settings/arguments";
import { assemble, type Image } from "./assemble";
import { baseImage, resolveBase, type BaseImage } from "./base";
import { webhookBundle } from "./bundle";
import { RegistryError } from "./http";
import { entraLogin, standardLogin, type Login } from "./login";
import { push } from "./push";
import { parseReference } from "./reference";
import { Repository } from "./repository";

/** Entra ID, or a user with a password. */
export type RegistryLogin =
  "entra" | { username: pulumi.Input<string>; password: pulumi.Input<string> };

export interface WebhookImageArgs {
  /** Where to push: a host, with or without a path. */
  registry: pulumi.Input<string>;
  /** Default: Entra ID for a host under `azurecr`, otherwise none. It never enters the state. */
  login?: RegistryLogin;
  /** Any image with Node 22 or later. Default: distroless Node 24. */
  baseImage?: string;
  /** The base's tag is resolved once and then kept. A new value here resolves it again. Default: none. */
  baseImageRevision?: string;
}

/** Also taken by registries that refuse Resource Manager's tokens. */
const ACR_AUDIENCE = "https://containerregistry.azure.net";
const UNRESOLVED = "resolved at the first deployment";
/** Three minutes in all, for a new registry's roles to take effect. */
const WHILE_ROLES_SPREAD = { retries: 12, minTimeout: 1000, maxTimeout: 20_000 };

interface Endpoints {
  name: string;
  target: Repository;
  source: Repository;
  usesEntra: boolean;
}

/** Builds the webhook's image without Docker and pushes it. A preview contacts no registry. */
export class WebhookImage extends pulumi.ComponentResource {
  /** By digest. Resolves once the image is in the registry. */
  readonly reference: pulumi.Output<string>;
  private readonly base: string;

  constructor(name: string, args: WebhookImageArgs, opts?: pulumi.ComponentResourceOptions) {
    super(componentType("WebhookImage"), name, {}, opts);
    this.base = settings.parseArgument(
      "baseImage",
      settings.schema.shape.baseImage,
      args.baseImage,
    );
    settings.refuseOutputs({ baseImageRevision: args.baseImageRevision });
    const prefix = parseInput("registry", settings.registry, args.registry);
    const isPreview = pulumi.runtime.isDryRun();
    // The password's secrecy must not spread to the image's name.
    const endpoints = pulumi
      .unsecret(pulumi.output({ registry: prefix, login: args.login }))
      .apply(({ registry, login }) => {
        const found = this.endpoints(registry, login);
        return () => found;
      });

    // Once stored, the input is ignored; a new name is what resolves the base again.
    const kept = new pulumi.Stash(
      `${name}-base-${shortHash([this.base, args.baseImageRevision])}`,
      { input: endpoints.apply((get) => (isPreview ? UNRESOLVED : this.resolve(get().source))) },
      { parent: this, ignoreChanges: ["input"] },
    );
    this.reference = pulumi.all([endpoints, kept.output]).apply(async ([get, stored]) => {
      if (stored === UNRESOLVED) return `${get().name}@<digest-known-after-deployment>`;
      const base: BaseImage = baseImage.parse(JSON.parse(String(stored)));
      const image = await assemble(base, await webhookBundle());
      if (!isPreview) await this.push(image, get());
      return `${get().name}@${image.index.descriptor.digest}`;
    });
    this.registerOutputs({});
  }

  private endpoints(registry: string, given: pulumi.Unwrap<WebhookImageArgs["login"]>): Endpoints {
    const name = `${registry}/${WEBHOOK_NAME}`;
    const [target, source] = [parseReference(name), parseReference(this.base)];
    const how = given ?? (/\.azurecr\.[a-z]+$/i.test(target.host) ? "entra" : undefined);
    const entraToken = async (): Promise<string> =>
      (await getClientToken({ endpoint: ACR_AUDIENCE }, { parent: this })).token;
    const login: Login = how === "entra" ? entraLogin(entraToken) : standardLogin(how);
    return {
      name,
      target: new Repository(target, login, "pull,push"),
      source: new Repository(source, source.host === target.host ? login : standardLogin(), "pull"),
      usesEntra: how === "entra",
    };
  }

  /** Without a result the stash keeps what it has, or fails if it is new. */
  private async resolve(source: Repository): Promise<string | undefined> {
    try {
      return JSON.stringify(await resolveBase(source, parseReference(this.base).version));
    } catch (error) {
      warn(
        `Cannot read the base image ${this.base}: ${messageOf(error)}. A stack that has resolved it ` +
          'before goes on. Any other stops with "missing required property": check baseImage, ' +
          "then run pulumi up again.",
        this,
      );
      return undefined;
    }
  }

  private async push(image: Image, { name, target, source, usesEntra }: Endpoints): Promise<void> {
    const isDenied = (error: unknown): boolean =>
      error instanceof RegistryError && [401, 403].includes(error.status);
    try {
      await pRetry(() => push(image, target, source), {
        ...WHILE_ROLES_SPREAD,
        shouldRetry: ({ error }) => {
          if (!usesEntra || !isDenied(error)) return false;
          void pulumi.log.info(`Waiting for the right to push to ${name}`, this);
          return true;
        },
      });
    } catch (error) {
      const remedy = isDenied(error)
        ? "The login needs the right to push there (in Azure: AcrPush, or Container Registry Repository Writer)."
        : "Run pulumi up again; it goes on where it stopped.";
      throw runError(`Cannot push ${name}: ${messageOf(error)}. ${remedy}`);
    }
  }
}
