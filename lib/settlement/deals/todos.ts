import { changesAskedOf, listDeals, type DealView } from '@/lib/contracts/agreements/deals/get-deal';
import { MANAGERS, type Context } from '@/lib/core/auth/actor';
import { currencyPlaces } from '@/lib/core/money/currency';
import { isPositive, round } from '@/lib/core/money/decimal';
import type { Todo } from '@/lib/core/notifications/todo';
import { counted } from '@/lib/core/text/wording';
import { addMonths, dayOf, daysBetween, lastDay, periodOf, type Day } from '@/lib/core/time/calendar';
import { dateName, monthName } from '@/lib/core/time/names';
import { money } from '@/lib/settlement/books/wording';
import { dealOutlooks, type DealOutlook } from './deal-outlook';

const WARNING_DAYS = 90;
const URGENT_DAYS = 30;

function runningTodos(deal: DealView, outlook: DealOutlook, all: DealView[], today: Day): Todo[] {
  const { reference, terms } = deal;
  const href = `/deals/${deal.id}`;
  const daysLeft = daysBetween(today, lastDay(terms.to));
  const tone = daysLeft <= URGENT_DAYS ? 'urgent' : 'normal';
  const isFollowed = terms.partners.every((partner) =>
    all.some(
      ({ status, terms: next }) =>
        status === 'signed' &&
        next.direction === terms.direction &&
        next.from > terms.to &&
        next.partners.includes(partner),
    ),
  );
  const todos: Todo[] = [];
  if (isPositive(outlook.shortfall)) {
    const gap = money(round(outlook.shortfall, currencyPlaces(terms.currency)), terms.currency);
    const who = terms.direction === 'inbound' ? 'its members pay' : 'we pay';
    const detail = `At the present pace, ${who} ${gap} for traffic that never came. ${counted(daysLeft + 1, 'day is', 'days are')} left.`;
    todos.push({ title: `The commitment of deal ${reference} will be missed`, detail, href, tone });
  }
  if (daysLeft <= WARNING_DAYS && !isFollowed) {
    const detail = 'From then on, each member’s agreement sets the prices.';
    todos.push({ title: `Deal ${reference} runs out after ${dateName(lastDay(terms.to))}`, detail, href, tone });
  }
  return todos;
}

export async function listTodos(ctx: Context): Promise<Todo[]> {
  const all = await listDeals(ctx);
  const today = dayOf(ctx.now());
  const manages = MANAGERS.includes(ctx.actor.role);
  const watched = all.filter(({ status, terms }) => status === 'signed' && terms.to >= addMonths(periodOf(today), -12));
  const outlooks = await dealOutlooks(ctx, watched);

  const ofSigned = watched.flatMap((deal, place): Todo[] => {
    const { toClose, forecast } = outlooks[place];
    if (forecast) return manages ? runningTodos(deal, outlooks[place], all, today) : [];
    const title = `Deal ${deal.reference} is settled when ${toClose && monthName(toClose)} is closed`;
    return toClose ? [{ title, href: `/close?period=${toClose}`, tone: 'info' }] : [];
  });
  const asked = (manages ? all : []).flatMap((deal): Todo[] => {
    const request = changesAskedOf(deal);
    if (!request) return [];
    const title = `${deal.names[request.partner] ?? request.partner} asks for changes to deal ${deal.reference}`;
    return [{ title, detail: request.note?.slice(0, 200), href: `/deals/${deal.id}`, tone: 'normal' }];
  });
  return [...ofSigned, ...asked];
}
