import {
  keepPreviousData,
  MutationCache,
  QueryCache,
  QueryClient,
  useMutation,
  useQuery,
  type UseMutationResult,
  type UseQueryResult,
} from '@tanstack/react-query';
import type { SessionView, Topic } from '../../../protocol/admin.js';
import type { ResponseOf, RouteName } from '../../../protocol/api.js';
import { request, requestSession, type Input } from './client.js';
import { hasStatus } from './error.js';

/** The topics of the event stream that make each answer stale. */
const topicsOf = {
  getOverview: ['accounts', 'pools', 'calls', 'callbacks'],
  getStatistics: ['calls'],
  listGateways: ['accounts', 'pools', 'calls'],
  listAccounts: ['accounts', 'pools', 'calls'],
  getAccount: ['accounts', 'pools', 'calls'],
  listPools: ['accounts', 'pools'],
  listLeases: ['accounts', 'pools', 'calls'],
  listSites: ['sites'],
  getSite: ['sites'],
  listMenus: ['menus'],
  getMenu: ['menus'],
  listGroups: ['groups'],
  listCalls: ['calls'],
  getCall: ['calls'],
  listCallbacks: ['callbacks'],
  listRecordings: ['recordings'],
  listCampaigns: ['campaigns'],
  getCampaign: ['campaigns'],
  getCampaignProgress: ['campaigns'],
  listContacts: ['campaigns'],
  listAgentLinks: ['campaigns'],
  listDoNotCallEntries: ['do-not-call'],
  listWebhooks: ['webhooks'],
  listTokens: ['tokens'],
  listAudit: ['audit'],
  getSettings: ['settings'],
} satisfies Partial<Record<RouteName, Topic[]>>;

type ReadName = keyof typeof topicsOf;

/** These also change with the clock alone, which the stream does not report. */
const timed: ReadName[] = ['getOverview', 'listGateways', 'getStatistics', 'listSites', 'getSite'];
const sessionKey = ['session'];

export function checkSession(): void {
  void queryClient.invalidateQueries({ queryKey: sessionKey }, { cancelRefetch: false });
}

/** The session may have ended, or another tab may have replaced it and its CSRF token. */
function onError(error: Error): void {
  if (hasStatus(error, 401, 403)) checkSession();
}

export const queryClient: QueryClient = new QueryClient({
  queryCache: new QueryCache({ onError }),
  mutationCache: new MutationCache({ onError }),
  defaultOptions: {
    // A gateway on this machine answers with no network, and everything is read again when the stream returns.
    queries: { networkMode: 'always', retry: false, refetchOnWindowFocus: false },
    // What was sent may be a password.
    mutations: { networkMode: 'always', gcTime: 0 },
  },
});

/** Reads again what these topics touch, or everything. */
export async function refresh(topics?: ReadonlySet<string>): Promise<void> {
  const predicate = ({ queryKey }: { queryKey: readonly unknown[] }) =>
    queryKey[0] === 'api' &&
    (!topics || topicsOf[queryKey[1] as ReadName].some((topic) => topics.has(topic)));
  // An answer that is already on its way may be older than the change.
  await queryClient.refetchQueries({ predicate, fetchStatus: 'fetching' }, { cancelRefetch: false });
  await queryClient.invalidateQueries({ predicate }, { cancelRefetch: false });
}

export function useApi<Name extends ReadName>(
  name: Name,
  input: Input<Name>,
): UseQueryResult<ResponseOf<Name>> {
  const options = {
    queryKey: ['api', name, input],
    queryFn: ({ signal }: { signal: AbortSignal }) =>
      request(name, input, signal) as Promise<ResponseOf<Name>>,
    // A list stays while its filter changes; one record must never stand in for another.
    placeholderData: 'id' in input ? undefined : keepPreviousData,
    refetchInterval: timed.includes(name) ? 30_000 : undefined,
  };
  return useQuery(options);
}

/** A change. It counts as done once the screen shows its result, which needs no event stream. */
export function useChange<Result, Argument = void>(
  change: (argument: Argument) => Promise<Result>,
  done?: (result: Result) => void,
): UseMutationResult<Result, Error, Argument> {
  return useMutation({
    mutationFn: change,
    onSuccess: async (result) => {
      await refresh();
      done?.(result);
    },
  });
}

export function useSession(): UseQueryResult<SessionView> {
  return useQuery({ queryKey: sessionKey, queryFn: () => requestSession('GET'), refetchOnWindowFocus: true });
}

export function setSession(session: SessionView): void {
  queryClient.setQueryData(sessionKey, session);
}

export function forgetAnswers(): void {
  queryClient.removeQueries({ queryKey: ['api'] });
}

/** For lists that are short enough to show whole. */
export const whole = { query: { limit: 1000 } };
