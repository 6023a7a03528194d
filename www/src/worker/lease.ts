// How a busy worker learns that its solve is no longer wanted. It cannot take a message, and shared
// memory needs headers that a static host may not send; but it can see that a blob's address was revoked.

/** Milliseconds between two looks at the address. */
const INTERVAL = 30;

export const grantLease = () => URL.createObjectURL(new Blob(["lease"], { type: "text/plain" }));

export const revokeLease = (lease: string) => URL.revokeObjectURL(lease);

function isReadable(lease: string): boolean {
  const request = new XMLHttpRequest();
  try {
    request.open("GET", lease, false);
    request.send();
    return request.status === 200;
  } catch {
    return false;
  }
}

/** A function for the worker that tells whether the lease has ended. One that cannot be read at first never does. */
export function watchLease(lease: string): () => boolean {
  const works = isReadable(lease);
  let [looked, ended] = [performance.now(), false];
  return () => {
    if (!works || ended || performance.now() - looked < INTERVAL) return ended;
    ended = !isReadable(lease);
    looked = performance.now();
    return ended;
  };
}
