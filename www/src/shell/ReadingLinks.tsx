import { BookOpen, FileText, ShieldCheck } from "lucide-preact";
import { isOneFile } from "../core/sources";
import { address } from "../keeping/address";
import { driving } from "../state/driving";

const PAPER = "https://arxiv.org/abs/2509.16826";

/** The manual, the guarantee and the paper. Another tab would take STOP's keys, so not while robots move. */
export function ReadingLinks() {
  if (driving.value) return null;
  const site = isOneFile ? address.value : location.href;
  const inManual = (page: string) => site && URL.parse(`manual/${page}.html`, site)?.href;
  const links = [
    ["The manual", BookOpen, inManual("index")],
    ["The guarantee", ShieldCheck, inManual("guarantee")],
    ["The paper", FileText, PAPER],
  ] as const;
  return (
    <>
      {links.map(
        ([label, Icon, href]) =>
          href && (
            <a class="button quiet" href={href} target="_blank" rel="noreferrer">
              <Icon size={16} aria-hidden /> {label}
            </a>
          ),
      )}
    </>
  );
}
