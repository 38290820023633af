"""Pictures of gene trees and species trees."""
