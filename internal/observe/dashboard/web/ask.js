const TIMEOUT = 4000; // milliseconds

// ask gives null if the daemon does not answer.
export async function ask(path) {
  try {
    const response = await fetch(path, { signal: AbortSignal.timeout(TIMEOUT) });
    return response.ok ? await response.json() : null;
  } catch {
    return null;
  }
}
