// What a print means for an instrument's figures.
const latest = new Map();

// A negotiated or midpoint trade sets no last price. After a correction, only the venue knows which one stands.
export async function followLastPrice(print, show) {
  if (!print.sets_price) return;
  latest.set(print.instrument, print);
  if (print.corrects === null) return show(print.price);
  while (latest.get(print.instrument) === print) {
    const response = await fetch(`/api/v1/instruments/${print.instrument}/`).catch(() => null);
    const listing = response?.ok && (await response.json());
    if (listing) return latest.get(print.instrument) === print && show(listing.last_price);
    await new Promise((resolve) => setTimeout(resolve, 2000));
  }
}
