// Says why the Hub gave no tokenizer. The Hub names the cause in a header. A mirror may give only a status.
import { DownloadError } from "../../download/errors.js";
import { publicUrl } from "../../download/network/urls.js";
import { hubCacheFolder, hubEndpoint, hubToken, isHubOffline } from "./environment.js";
import type { HubName } from "./names.js";

export function explainHubFailure(name: HubName, error: DownloadError): DownloadError {
  const message = `Cannot fetch the tokenizer of ${name.text} from the Hugging Face Hub. ${describe(name, error)}`;
  return new DownloadError(message, error);
}

function describe({ repository, revision }: HubName, error: DownloadError): string {
  const { kind, status, serverCode, url } = error;
  if (kind === "offline") {
    const offlineSwitch = isHubOffline() ? "HF_HUB_OFFLINE" : "T2T_OFFLINE or the offline option";
    return (
      `The network is switched off (${offlineSwitch}), and its files are not all in the download folder or in ` +
      `${hubCacheFolder()}. Run once with the network, or give the path of a folder that has the files.`
    );
  }
  const page = publicUrl(`${hubEndpoint()}/${repository}`);
  const isRefused = status === 401 || status === 403;
  const isListing = url.includes(`/api/models/${repository}/revision/`);
  if (serverCode === "GatedRepo") return `The model is gated. Ask for access at ${page}. ${tokenAdvice()}`;
  if (serverCode === "RevisionNotFound") {
    return `The model has no revision "${revision}". Give a branch, a tag or a commit that ${page} lists.`;
  }
  // To someone who may not see it, a private model looks the same as one that does not exist.
  if (serverCode === "RepoNotFound" || (isListing && (status === 401 || status === 404))) {
    const mayBeRevision = serverCode === undefined && status === 404 && revision !== "main";
    const missing = mayBeRevision ? "model or revision" : "model";
    return `There is no such ${missing}, or it is private. Check the name. ${tokenAdvice()}`;
  }
  return isRefused ? `${error.message} The model may be gated or private. ${tokenAdvice()}` : error.message;
}

export function tokenAdvice(): string {
  if (hubToken() === undefined) return "If your account has access, set HF_TOKEN to an access token of it.";
  return "An access token was sent: check that it is valid, and that its account has access.";
}
